/* Streaming activity and weights to disk. */
#include "network/names.h"
#include "protocol/stage.h"

#include <errno.h>
#include <string.h>

#define LARGEST_FRAME (1U << 30)

typedef struct {
    const FxNode *node;
    FxRate rate;
    const GPtrArray *stages; /* the strings of `in` */
    FxVector vector;         /* or a store, or else a value */
    const FxStore *store;
    FxValue value, when;
    gint64 subjects;
    guint rank;
    guint64 shape[FX_MAX_RANK], size;
    GPtrArray *uses;
    FxArrayWriter *writer;
    float *frame;
} Recording;

static const char *const RATES[] = {"cycle", "trial", "epoch", "stage", NULL};

static void add_axis(Recording *recording, guint64 length) {
    recording->shape[recording->rank++] = length;
    recording->size =
        length > LARGEST_FRAME / recording->size ? LARGEST_FRAME + 1 : recording->size * length;
}

static void read_source(FxNetwork *network, const FxNode *of, Recording *recording) {
    const gboolean named = of && of->kind == FX_NODE_STRING && fx_names_vector(network, of->text);
    const FxPart *part = named ? g_hash_table_lookup(network->parts, of->text) : NULL;
    if (!named) {
        recording->value = fx_compile_value(network, of, 0);
        add_axis(recording, 1);
    } else if (part && part->kind == FX_PROJECTION) {
        recording->store = ((const FxProjection *)part)->store;
        if (recording->store->view.banks > 1) {
            add_axis(recording, recording->store->view.banks);
        }
        add_axis(recording, recording->store->view.receivers);
        add_axis(recording, recording->store->view.senders);
    } else if (fx_find_vector(network, of->text, of, NULL, &recording->vector)) {
        part = recording->vector.part;
        const FxRegion *region = part && part->kind == FX_REGION ? (const FxRegion *)part : NULL;
        if (region && region->shape[0] && region->context.size == recording->vector.size) {
            add_axis(recording, region->shape[0]);
            add_axis(recording, region->shape[1]);
        } else {
            add_axis(recording, recording->vector.size);
        }
    }
    if (recording->size > LARGEST_FRAME) {
        fx_node_error(of, network->diagnostics, "has more than %u values a frame", LARGEST_FRAME);
    } else if (recording->store) {
        fx_network_claim(network, of, recording->size * sizeof(float));
    }
}

static void read_shape(FxNetwork *network, const FxNode *shape, Recording *recording) {
    const guint64 size = recording->size;
    recording->rank = 0;
    recording->size = 1;
    for (guint i = 0; i < fx_node_count(shape) && i < FX_MAX_RANK - 1; i++) {
        gint64 length = 1;
        fx_params_integer(network->params, fx_node_at(shape, i), 1, LARGEST_FRAME, &length,
                          network->diagnostics);
        add_axis(recording, (guint64)length);
    }
    if (recording->size != size || recording->rank != fx_node_count(shape)) {
        fx_node_error(shape, network->diagnostics,
                      "must be up to %d lengths that multiply to %" G_GUINT64_FORMAT,
                      FX_MAX_RANK - 1, size);
    }
}

static void compile_recording(FxModel *model, const FxNode *node) {
    static const char *const keys[] = {"of", "every", "in", "when", "subjects", "shape", NULL};
    FxNetwork *network = model->network;
    fx_node_check_keys(node, keys, network->diagnostics);
    fx_network_check_name(network, node, FALSE);
    Recording *recording = fx_network_alloc(network, Recording, 1);
    *recording =
        (Recording){.node = node, .subjects = 1, .size = 1, .uses = fx_network_list(network)};
    recording->rate =
        (FxRate)fx_find_word(network, fx_node_get(node, "every"), RATES, FX_EACH_TRIAL);
    recording->stages = fx_find_strings(network, fx_node_get(node, "in"));
    fx_params_integer(network->params, fx_node_get(node, "subjects"), 0, G_MAXINT32,
                      &recording->subjects, network->diagnostics);
    GPtrArray *outer_uses = network->uses;
    network->uses = recording->uses;
    const FxNode *of = fx_node_require(node, "of", network->diagnostics);
    read_source(network, of, recording);
    recording->when = fx_compile_value(network, fx_node_get(node, "when"), 1);
    network->uses = outer_uses;
    if (fx_node_expect(fx_node_get(node, "shape"), FX_NODE_LIST, network->diagnostics)) {
        read_shape(network, fx_node_get(node, "shape"), recording);
    }
    g_ptr_array_add(model->recordings, recording);
    const FxRecordingInfo info = {node->name, of && of->text ? of->text : "",
                                  RATES[recording->rate], recording->store != NULL};
    g_array_append_val(model->info.recordings, info);
}

void fx_recordings_compile(FxModel *model) {
    const FxNode *all = fx_network_section(model->network, "record");
    for (guint i = 0; i < fx_node_count(all); i++) {
        if (fx_node_expect(fx_node_at(all, i), FX_NODE_GROUP, model->network->diagnostics)) {
            compile_recording(model, fx_node_at(all, i));
        }
    }
}

/* A frame a stage is taken in the stages named, or in those of the protocol itself; the other
 * rates apply wherever trials run inside them. */
static gboolean covers(const Recording *recording, const FxStage *stage) {
    const gboolean by_stage = recording->rate == FX_EACH_STAGE;
    const gboolean outermost = !stage->parent;
    if (!by_stage && !stage->trials) {
        return FALSE;
    }
    for (const FxStage *outer = stage; outer; outer = by_stage ? NULL : outer->parent) {
        for (guint i = 0; i < recording->stages->len; i++) {
            const FxNode *pattern = recording->stages->pdata[i];
            if (g_pattern_match_simple(pattern->text, outer->name)) {
                return TRUE;
            }
        }
    }
    return !recording->stages->len && (!by_stage || outermost);
}

void fx_recordings_attach(FxModel *model, FxStage *stage) {
    for (guint rate = 0; rate < FX_RATES; rate++) {
        stage->recordings[rate] = fx_network_list(model->network);
    }
    for (guint i = 0; !model->network->rehearsing && i < model->recordings->len; i++) {
        Recording *recording = model->recordings->pdata[i];
        if (covers(recording, stage)) {
            g_ptr_array_add(stage->recordings[recording->rate], recording);
            fx_note_uses(model->network, recording->uses);
        }
    }
}

static gboolean matches_a_stage(const GPtrArray *stages, const char *pattern) {
    for (guint i = 0; i < stages->len; i++) {
        const FxStage *stage = stages->pdata[i];
        if (g_pattern_match_simple(pattern, stage->name) ||
            matches_a_stage(stage->stages, pattern)) {
            return TRUE;
        }
    }
    return FALSE;
}

void fx_recordings_check_stages(FxModel *model) {
    for (guint i = 0; i < model->recordings->len; i++) {
        const Recording *recording = model->recordings->pdata[i];
        for (guint k = 0; k < recording->stages->len; k++) {
            const FxNode *pattern = recording->stages->pdata[k];
            if (!matches_a_stage(model->stages, pattern->text)) {
                fx_find_stage(model, pattern); /* reports it, with the nearest name */
            }
        }
    }
}

static void fail_to_write(FxModel *model, const GError *error) {
    /* A failed write outranks divergence, which would otherwise count as a finished subject. */
    if (model->network->diverged) {
        g_clear_pointer(&model->network->failure, g_free);
    }
    fx_network_fail(model->network, FALSE, "%s", error->message);
}

void fx_recordings_open(FxModel *model) {
    const FxSubject *subject = model->subject;
    for (guint i = 0; subject->folder && !model->network->failure && i < model->recordings->len;
         i++) {
        Recording *recording = model->recordings->pdata[i];
        if (subject->subject > (guint64)recording->subjects) {
            continue;
        }
        g_autofree char *path = g_strdup_printf("%s/%s.%" G_GUINT64_FORMAT ".npy", subject->folder,
                                                recording->node->name, subject->subject);
        g_autoptr(GError) error = NULL;
        if (g_mkdir_with_parents(subject->folder, 0777) != 0 ||
            !(recording->frame =
                  g_try_new(float, recording->vector.values ? 1 : recording->size))) {
            fx_network_fail(model->network, FALSE, "cannot write %s: %s", path, g_strerror(errno));
        } else if (!(recording->writer =
                         fx_array_writer_new(path, recording->rank, recording->shape, &error))) {
            fail_to_write(model, error);
        }
    }
}

void fx_recordings_write(FxModel *model, const GPtrArray *recordings) {
    for (guint i = 0; i < recordings->len; i++) {
        Recording *recording = recordings->pdata[i];
        if (!recording->writer || fx_value(&recording->when) == 0) {
            continue;
        }
        if (recording->store) {
            fx_store_export(recording->store, recording->frame);
        } else if (!recording->vector.values) {
            recording->frame[0] = (float)fx_value(&recording->value);
        }
        g_autoptr(GError) error = NULL;
        if (!fx_array_writer_add(
                recording->writer,
                recording->vector.values ? recording->vector.values : recording->frame, &error)) {
            g_clear_pointer(&recording->writer, fx_array_writer_abandon);
            fail_to_write(model, error);
        }
    }
}

void fx_recordings_close(FxModel *model, gboolean keep) {
    for (guint i = 0; i < model->recordings->len; i++) {
        Recording *recording = model->recordings->pdata[i];
        FxArrayWriter *writer = g_steal_pointer(&recording->writer);
        g_autoptr(GError) error = NULL;
        if (writer && !keep) {
            fx_array_writer_abandon(writer);
        } else if (writer && !fx_array_writer_finish(writer, &error)) {
            fail_to_write(model, error);
        }
        g_clear_pointer(&recording->frame, g_free);
    }
}
