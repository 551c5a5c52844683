/* Trials and procedures are written out wherever they are named, so a short config can be huge. */
#include "protocol/trial.h"

#include <string.h>

enum { DEEPEST = 32, MOST_STEPS = 200000 };
/* Round figures for what compiling allocates, rounded up: a bare stage takes about 1.6 kB. */
enum { STEP_BYTES = 1024, DEPTH_BYTES = 64, TEXT_BYTES = 32, PART_BYTES = 256, BATCH = 1 << 20 };

static guint64 cost_of(const FxNetwork *network, const FxNode *node) {
    static const char *const counted_apart[] = {"steps", "stages", "run", NULL};
    guint64 bytes = 0;
    if (node->kind == FX_NODE_STRING) {
        const gboolean pattern =
            g_str_equal(node->text, "all") || (strchr(node->text, '*') && !strchr(node->text, ' '));
        bytes = strlen(node->text) * TEXT_BYTES +
                (pattern ? (guint64)g_hash_table_size(network->parts) * PART_BYTES : 0);
    }
    for (guint i = 0; i < fx_node_count(node); i++) {
        const FxNode *child = fx_node_at(node, i);
        if (!child->name || !g_strv_contains(counted_apart, child->name)) {
            bytes += PART_BYTES + cost_of(network, child);
        }
    }
    return bytes;
}

static gboolean claim(FxModel *model, const FxNode *where, guint depth) {
    model->unclaimed += STEP_BYTES + (guint64)depth * DEPTH_BYTES + cost_of(model->network, where);
    const guint64 bytes = model->unclaimed < BATCH ? 0 : model->unclaimed;
    model->unclaimed -= bytes;
    return !bytes || fx_network_claim(model->network, where, bytes);
}

gboolean fx_model_has_room(FxModel *model, const FxNode *where, guint depth) {
    FxDiagnostics *diagnostics = model->network->diagnostics;
    if (model->size > MOST_STEPS) {
        return FALSE;
    }
    if (depth > DEEPEST) {
        fx_node_error(where, diagnostics, "is nested more than %d deep", DEEPEST);
    } else if (model->size++ == MOST_STEPS) {
        fx_node_error(where, diagnostics,
                      "written out, the protocol has more than %d stages and steps", MOST_STEPS);
    } else if (claim(model, where, depth)) {
        return TRUE;
    }
    model->size = MOST_STEPS + 1;
    return FALSE;
}
