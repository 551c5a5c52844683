/* Reading the keys that save and load checkpoints. */
#include "network/checkpoint.h"
#include "network/component.h"
#include "network/names.h"
#include "protocol/checkpoint.h"

#include <string.h>

static FxSelection new_selection(FxNetwork *network) {
    GHashTable *listed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return (FxSelection){fx_network_own(network, listed, (GDestroyNotify)g_hash_table_unref), FALSE,
                         FALSE};
}

static void select_name(FxNetwork *network, const FxNode *pattern, FxSelection *selection) {
    static const char *const sections[] = {"regions", "projections", "signals", "measures", "data"};
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    gboolean found = FALSE;
    for (guint s = 0; s < G_N_ELEMENTS(sections); s++) {
        const FxNode *group = fx_node_get(network->config, sections[s]);
        for (guint i = 0; group && group->kind == FX_NODE_GROUP && i < fx_node_count(group); i++) {
            const FxNode *node = fx_node_at(group, i);
            g_ptr_array_add(known, node->name);
            if (fx_name_matches(pattern->text, node->name)) {
                g_hash_table_add(selection->listed, fx_node_path(node));
                found = TRUE;
            }
        }
    }
    g_ptr_array_add(known, NULL);
    if (!found) {
        fx_node_unknown(pattern, network->diagnostics,
                        "region, projection, signal, measure or table", pattern->text,
                        (const char *const *)known->pdata);
    }
}

static FxSelection read_selection(FxNetwork *network, const FxNode *group) {
    FxSelection selection = new_selection(network);
    const FxNode *only = fx_node_get(group, "only");
    const FxNode *except = fx_node_get(group, "except");
    if (only && except) {
        fx_node_error(group, network->diagnostics, "has both 'only' and 'except'; keep one");
    }
    selection.only = only != NULL;
    const GPtrArray *names = fx_find_strings(network, only ? only : except);
    for (guint i = 0; i < names->len; i++) {
        select_name(network, names->pdata[i], &selection);
    }
    /* A joint constraint goes with the first of its projections. */
    for (guint i = 0; i < network->constraints->len; i++) {
        const FxComponent *component = ((FxConstraint *)network->constraints->pdata[i])->component;
        if (g_hash_table_contains(selection.listed, component->part->component->name)) {
            g_hash_table_add(selection.listed, g_strdup(component->name));
        }
    }
    return selection;
}

static FxSave *compile_save(FxModel *model, const FxNode *node) {
    static const char *const keys[] = {"only", "except", "when", "subjects", NULL};
    FxNetwork *network = model->network;
    gboolean saves = node != NULL;
    if (node && node->kind == FX_NODE_GROUP) {
        fx_node_check_keys(node, keys, network->diagnostics);
    } else {
        fx_params_flag(network->params, node, &saves, network->diagnostics);
    }
    if (!saves) {
        return NULL;
    }
    FxSave *save = fx_network_alloc(network, FxSave, 1);
    *save = (FxSave){read_selection(network, node),
                     fx_compile_value(network, fx_node_get(node, "when"), 1), G_MAXINT32};
    save->selection.progress = !fx_node_get(node, "only") && !fx_node_get(node, "except");
    fx_params_integer(network->params, fx_node_get(node, "subjects"), 0, G_MAXINT32,
                      &save->subjects, network->diagnostics);
    return save;
}

static void read_source(FxNetwork *network, const FxNode *from, FxLoad *load) {
    guint parts = 0;
    for (guint i = 0; i < network->projections->len; i++) {
        const FxProjection *projection = network->projections->pdata[i];
        parts += projection->store->owner == projection->store &&
                 g_hash_table_contains(load->selection.listed, projection->part.component->name);
    }
    const FxNode *only = fx_node_get(from->parent, "only");
    if (!only || fx_node_count(only) > 1 || parts != 1) {
        fx_node_error(from, network->diagnostics,
                      "needs 'only' to name one projection, with weights of its own");
    }
    load->source = from->text;
}

static FxLoad *add_load(FxModel *model, const FxNode *file, FxSelection selection) {
    FxNetwork *network = model->network;
    if (!fx_node_expect(file, FX_NODE_STRING, network->diagnostics)) {
        return NULL;
    }
    FxLoad *load = fx_network_alloc(network, FxLoad, 1);
    *load = (FxLoad){.selection = selection, .file = file};
    if (!network->rehearsing) {
        g_ptr_array_add(model->loads, load);
        g_ptr_array_add(network->files, (gpointer)file);
    }
    return load;
}

static FxLoad *compile_load(FxModel *model, const FxNode *node) {
    static const char *const keys[] = {"file", "only", "except", "from", NULL};
    FxNetwork *network = model->network;
    const FxNode *file = node;
    if (node && node->kind == FX_NODE_GROUP) {
        fx_node_check_keys(node, keys, network->diagnostics);
        file = fx_node_require(node, "file", network->diagnostics);
    }
    FxLoad *load = file ? add_load(model, file, read_selection(network, node)) : NULL;
    const FxNode *from = fx_node_get(node, "from");
    if (load && fx_node_expect(from, FX_NODE_STRING, network->diagnostics)) {
        read_source(network, from, load);
    }
    return load;
}

void fx_checkpoints_compile(FxModel *model, FxStage *stage) {
    stage->save = compile_save(model, fx_node_get(stage->node, "save"));
    stage->load = compile_load(model, fx_node_get(stage->node, "load"));
    stage->changes_weights |= stage->load != NULL;
    model->has_checkpoints |= !model->network->rehearsing && (stage->save || stage->load);
}

gboolean fx_file_is_per_subject(const char *name) { return strstr(name, "{subject}") != NULL; }

char *fx_file_of_subject(const char *name, guint64 subject) {
    g_autofree char *number = g_strdup_printf("%" G_GUINT64_FORMAT, subject);
    GString *path = g_string_new(name);
    g_string_replace(path, "{subject}", number, 0);
    return g_string_free(path, FALSE);
}

static void check_first_subject(FxModel *model, FxLoad *load) {
    g_autofree char *path = fx_node_file_name(load->file);
    g_autoptr(GError) error = NULL;
    if (!fx_file_is_per_subject(path) && (load->archive = fx_checkpoint_read(path, &error))) {
        fx_network_own(model->network, load->archive, (GDestroyNotify)fx_npz_free);
    }
    if (error || !fx_checkpoint_check(model, load, 1, &error)) {
        fx_node_error(load->file, model->network->diagnostics, "%s", error->message);
    }
}

void fx_checkpoints_bind(FxModel *model, gboolean sound) {
    FxNetwork *network = model->network;
    FxSelection everything = new_selection(network);
    everything.progress = TRUE;
    model->continued = add_load(model, fx_node_get(network->config, "continue"), everything);
    /* One is in memory twice while it is read or written: as arrays and as a file. */
    if (model->has_checkpoints || model->continued) {
        fx_network_claim(
            network,
            model->continued ? model->continued->file : fx_node_get(network->config, "protocol"),
            2 * MIN(fx_state_bytes(network->state) + network->store_bytes, FX_MAX_ARRAY_BYTES));
    }
    /* The subject that was saved may have lost units. */
    for (guint i = 0; model->loads->len && i < network->regions->len; i++) {
        fx_region_allow_thinning(network, network->regions->pdata[i]);
    }
    for (guint i = 0; sound && !network->too_large && i < model->loads->len; i++) {
        check_first_subject(model, model->loads->pdata[i]);
    }
}

void fx_model_check_subjects(FxModel *model, guint64 subjects, FxDiagnostics *diagnostics) {
    for (guint i = 0; i < model->loads->len; i++) {
        const FxLoad *load = model->loads->pdata[i];
        for (guint64 subject = 2; !load->archive && subject <= subjects; subject++) {
            g_autoptr(GError) error = NULL;
            if (!fx_checkpoint_check(model, load, subject, &error)) {
                fx_node_error(load->file, diagnostics, "%s", error->message);
                break;
            }
        }
    }
}
