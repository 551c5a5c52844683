/* A phase: clamps, cycles of updates, and a snapshot. */
#include "network/phase.h"

#include "network/component.h"
#include "network/names.h"

#include <string.h>

typedef struct {
    FxRegion *region;
    FxVector vector;          /* without values, `level` goes to every unit */
    FxProjection *projection; /* or NULL */
    FxValue level;
} Clamp;

typedef struct {
    FxRegion *region;
    FxFeeds *feeds;
    guint feed_count;
} Update;

typedef struct {
    FxNetwork *network;
    const FxNode *cycles_node;
    Clamp *clamps;
    Update *updates;
    guint clamp_count, update_count;
    FxValue cycles;
    gboolean together;
    const FxSnapshot *snapshot;
} Phase;

static void apply_clamp(FxNetwork *network, const Clamp *clamp) {
    FxRegion *region = clamp->region;
    if (!region->part.live || (clamp->vector.part && !clamp->vector.part->live)) {
        return;
    }
    if (clamp->projection) {
        fx_projection_transmit(network, clamp->projection);
    }
    if (clamp->vector.values) {
        memmove(region->context.activity, clamp->vector.values, clamp->vector.size * sizeof(float));
    } else {
        const float level = (float)fx_value(&clamp->level);
        for (guint32 i = 0; i < region->context.size; i++) {
            region->context.activity[i] = level;
        }
    }
    if (region->context.alive) {
        fx_region_silence_lost(region);
    }
    region->held = TRUE;
}

static void gather(const Update *update) {
    if (update->region->part.live && !update->region->held) {
        for (guint i = 0; i < update->feed_count; i++) {
            fx_feeds_gather(&update->feeds[i]);
        }
    }
}

static void advance(FxRegion *region) {
    FxComponent *component = region->part.component;
    const fx_region_methods *methods = &component->plugin->methods.region;
    void (*method)(void *, const fx_region *) = region->held ? methods->hold : methods->update;
    if (method && region->part.live) {
        method(fx_component_ready(component), &region->context);
        if (region->context.alive) {
            fx_region_silence_lost(region);
        }
    }
}

static void run_cycles(const Phase *phase) {
    FxNetwork *network = phase->network;
    for (guint i = 0; i < phase->update_count; i++) {
        for (guint k = 0; k < phase->updates[i].feed_count; k++) {
            fx_feeds_weigh(&phase->updates[i].feeds[k]);
        }
    }
    for (guint64 left = fx_count(network, &phase->cycles, phase->cycles_node); left; left--) {
        for (guint i = 0; phase->together && i < phase->update_count; i++) {
            gather(&phase->updates[i]);
        }
        for (guint i = 0; i < phase->update_count; i++) {
            if (!phase->together) {
                gather(&phase->updates[i]);
            }
            advance(phase->updates[i].region);
        }
        if (network->after_cycle) {
            network->after_cycle(network->after_cycle_user);
        }
    }
}

static void run_phase(void *data) {
    const Phase *phase = data;
    for (guint i = 0; i < phase->clamp_count; i++) {
        apply_clamp(phase->network, &phase->clamps[i]);
    }
    if (phase->update_count) {
        run_cycles(phase);
    }
    for (guint i = 0; i < phase->clamp_count; i++) {
        phase->clamps[i].region->held = FALSE;
    }
    for (guint i = 0; phase->snapshot && i < phase->snapshot->copies->len; i++) {
        const FxCopy *copy = &g_array_index(phase->snapshot->copies, FxCopy, i);
        memcpy(copy->to, copy->from, copy->bytes);
    }
}

static gboolean compile_clamp(FxNetwork *network, const FxNode *node, Clamp *clamp) {
    clamp->region = (FxRegion *)fx_find_part(network, node->name, FX_REGION, node);
    if (node->kind != FX_NODE_STRING || !fx_names_vector(network, node->text)) {
        clamp->level = fx_compile_value(network, node, 0);
        return clamp->region != NULL;
    }
    FxPart *part = g_hash_table_lookup(network->parts, node->text);
    if (part && part->kind == FX_PROJECTION) {
        clamp->projection = (FxProjection *)part;
        clamp->vector =
            (FxVector){clamp->projection->out, clamp->projection->store->view.receivers, part};
        fx_note_uses(network, part->component->uses);
    } else if (!fx_find_vector(network, node->text, node, NULL, &clamp->vector)) {
        return FALSE;
    }
    if (clamp->region && clamp->vector.size != clamp->region->context.size) {
        fx_node_error(node, network->diagnostics,
                      "region '%s' has %u units, but '%s' has %u values", node->name,
                      clamp->region->context.size, node->text, clamp->vector.size);
    }
    return clamp->region != NULL;
}

static void compile_updates(FxNetwork *network, const FxNode *step, Phase *phase) {
    const GPtrArray *regions =
        fx_find_parts(network, fx_node_get(step, "update"), FX_REGION, NULL, NULL);
    phase->updates = fx_network_alloc(network, Update, regions->len + 1);
    for (guint i = 0; i < regions->len; i++) {
        FxRegion *region = regions->pdata[i];
        Update *update = &phase->updates[phase->update_count++];
        update->region = region;
        update->feeds = fx_network_alloc(network, FxFeeds, region->port_count + 1);
        for (guint p = 0; p < region->port_count; p++) {
            FxPort *port = &region->ports[p];
            if (!port->for_action && port->projections->len) {
                fx_feeds_init(&update->feeds[update->feed_count++], network, region, port, step);
            }
        }
        fx_note_uses(network, region->part.component->uses);
    }
}

/* An override that could have no effect is a mistake. */
static void check_overrides(FxNetwork *network, const FxNode *group, const Phase *phase) {
    if (!fx_node_expect(group, FX_NODE_GROUP, network->diagnostics)) {
        return;
    }
    for (guint i = 0; i < fx_node_count(group); i++) {
        const FxNode *node = fx_node_at(group, i);
        const FxProjection *projection =
            (FxProjection *)fx_find_part(network, node->name, FX_PROJECTION, node);
        gboolean used = !projection;
        for (guint k = 0; !used && k < phase->update_count; k++) {
            used = phase->updates[k].region == projection->to && !projection->port->for_action;
        }
        if (!used) {
            fx_node_error(node, network->diagnostics,
                          "has no effect, since this step does not update region '%s' from it",
                          projection->to->part.name);
        }
    }
}

FxOp fx_op_phase(FxNetwork *network, const FxNode *step, FxTrialSoFar *trial) {
    FxDiagnostics *diagnostics = network->diagnostics;
    Phase *phase = fx_network_alloc(network, Phase, 1);
    phase->network = network;
    const FxNode *clamps = fx_node_get(step, "clamp");
    if (fx_node_expect(clamps, FX_NODE_GROUP, diagnostics)) {
        phase->clamps = fx_network_alloc(network, Clamp, fx_node_count(clamps) + 1);
        for (guint i = 0; i < fx_node_count(clamps); i++) {
            phase->clamp_count +=
                compile_clamp(network, fx_node_at(clamps, i), &phase->clamps[phase->clamp_count]);
        }
    }
    compile_updates(network, step, phase);
    check_overrides(network, fx_node_get(step, "gain"), phase);
    check_overrides(network, fx_node_get(step, "share"), phase);
    phase->cycles_node = fx_node_get(step, "cycles");
    phase->cycles = fx_compile_count(network, phase->cycles_node, 1);
    fx_params_flag(network->params, fx_node_get(step, "together"), &phase->together, diagnostics);
    if (phase->cycles_node || fx_node_get(step, "together")) {
        fx_node_require(step, "update", diagnostics);
    }
    const FxNode *name = fx_node_get(step, "phase");
    if (fx_node_expect(name, FX_NODE_STRING, diagnostics)) {
        FxSnapshot *snapshot = fx_find_snapshot(network, name->text);
        snapshot->taken = TRUE;
        phase->snapshot = snapshot;
        g_ptr_array_add(trial->phases, snapshot);
    }
    return (FxOp){run_phase, phase};
}
