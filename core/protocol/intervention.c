/* Lesions and freezes that are laid on a protocol from outside it. */
#include "network/names.h"
#include "protocol/stage.h"

typedef struct {
    FxPart *part;
    gboolean freezes;
    double share;
    const fx_random *random; /* set where only a share of the units is lost */
} Intervention;

static gboolean can_learn(const FxPart *part) {
    if (part->kind == FX_PROJECTION) {
        return ((const FxProjection *)part)->rule || ((const FxProjection *)part)->regrow;
    }
    const FxRegion *region = (const FxRegion *)part;
    for (guint p = 0; p < region->port_count; p++) {
        for (guint i = 0; i < region->ports[p].projections->len; i++) {
            if (can_learn(region->ports[p].projections->pdata[i])) {
                return TRUE;
            }
        }
    }
    return FALSE;
}

static void compile_intervention(FxModel *model, const FxNode *node) {
    static const char *const keys[] = {"lesion", "freeze", "share", "at", NULL};
    FxNetwork *network = model->network;
    FxDiagnostics *diagnostics = network->diagnostics;
    const FxNode *lesion = fx_node_get(node, "lesion");
    const FxNode *freeze = fx_node_get(node, "freeze");
    const FxNode *share = fx_node_get(node, "share");
    if (fx_node_check_keys(node, keys, diagnostics) && !lesion == !freeze) {
        fx_node_error(node, diagnostics, "needs exactly one of lesion and freeze");
    }
    Intervention common = {.freezes = freeze != NULL};
    fx_params_real(network->params, share, 0, 1, &common.share, diagnostics);
    const FxStage *stage = fx_find_stage(model, fx_node_get(node, "at"));
    const GPtrArray *parts = fx_find_parts(network, freeze ? freeze : lesion, 0,
                                           freeze ? can_learn : NULL, "weights that could change");
    for (guint i = 0; i < parts->len; i++) {
        Intervention *intervention = fx_network_alloc(network, Intervention, 1);
        *intervention = common;
        intervention->part = parts->pdata[i];
        if (share && (freeze || intervention->part->kind != FX_REGION)) {
            fx_node_error(share, diagnostics, "applies only to the lesion of a region");
        } else if (share) {
            g_autofree char *name = g_strconcat("lesion/", intervention->part->name, NULL);
            intervention->random = fx_state_stream(model->state, name);
            fx_region_allow_thinning(network, (FxRegion *)intervention->part);
        }
        g_ptr_array_add(stage ? stage->interventions : model->interventions, intervention);
    }
}

void fx_interventions_compile(FxModel *model) {
    const FxNode *all = fx_network_section(model->network, "interventions");
    for (guint i = 0; i < fx_node_count(all); i++) {
        if (fx_node_expect(fx_node_at(all, i), FX_NODE_GROUP, model->network->diagnostics)) {
            compile_intervention(model, fx_node_at(all, i));
        }
    }
}

void fx_interventions_apply(FxModel *model, const GPtrArray *interventions) {
    for (guint i = 0; i < interventions->len; i++) {
        const Intervention *intervention = interventions->pdata[i];
        FxPart *part = intervention->part;
        if (intervention->random) {
            /* The stream is copied, so a stage that runs again picks the same units again. */
            fx_region_thin((FxRegion *)part, intervention->share, *intervention->random);
        } else if (intervention->freezes) {
            part->status.frozen = TRUE;
        } else {
            part->status.lesioned = TRUE;
        }
    }
    if (interventions->len) {
        fx_network_refresh(model->network);
    }
}
