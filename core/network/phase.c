/* A phase: clamps, cycles of updates, and a snapshot. */
#include "network/phase.h"

#include "network/component.h"
#include "network/names.h"

#include <fornix/numeric.h>

typedef struct {
    FxRegion *region;
    FxVector vector;          /* without values, `level` goes to every unit */
    FxProjection *projection; /* or NULL */
    FxValue level;
    gboolean applies; /* neither end is lesioned */
} Clamp;

typedef struct {
    FxRegion *region;
    FxFeeds *feeds;
    guint feed_count;
    /* What it does while the wiring stays as it is: nothing if lesioned, and no input if clamped.
     */
    void (*method)(void *self, const fx_region *region);
    guint gathered;
} Update;

typedef struct {
    FxNetwork *network;
    const FxNode *cycles_node;
    Clamp *clamps;
    Update *updates;
    guint clamp_count, update_count;
    FxValue cycles;
    gboolean together;
    gboolean weighs; /* its feeds need fx_feeds_weigh each time, not only when the wiring changes */
    guint64 wiring_version;
    const FxSnapshot *snapshot;
} Phase;

enum { BRIEF_CYCLES = 2 };

__attribute__((noinline)) static void weigh(Phase *phase) {
    phase->weighs = FALSE;
    for (guint i = 0; i < phase->update_count; i++) {
        for (guint k = 0; k < phase->updates[i].gathered; k++) {
            FxFeeds *feeds = &phase->updates[i].feeds[k];
            fx_feeds_weigh(feeds);
            phase->weighs |= feeds->varies || feeds->gather == fx_feeds_gather;
        }
    }
}

__attribute__((cold, noinline)) static void plan(Phase *phase) {
    phase->wiring_version = phase->network->wiring_version;
    for (guint i = 0; i < phase->clamp_count; i++) {
        Clamp *clamp = &phase->clamps[i];
        clamp->applies =
            clamp->region->part.live && (!clamp->vector.part || clamp->vector.part->live);
    }
    for (guint i = 0; i < phase->update_count; i++) {
        Update *update = &phase->updates[i];
        const FxPart *part = &update->region->part;
        const fx_region_methods *methods = &part->component->plugin->methods.region;
        gboolean held = FALSE;
        for (guint k = 0; k < phase->clamp_count; k++) {
            held |= phase->clamps[k].applies && phase->clamps[k].region == update->region;
        }
        update->method = !part->live ? NULL : held ? methods->hold : methods->update;
        update->gathered = part->live && !held ? update->feed_count : 0;
    }
    phase->weighs = TRUE;
}

static inline void apply_clamp(FxNetwork *network, const Clamp *clamp) {
    FxRegion *region = clamp->region;
    if (clamp->projection) {
        fx_projection_transmit(network, clamp->projection);
    }
    if (clamp->vector.values) {
        fx_copy_floats(region->context.activity, clamp->vector.values, clamp->vector.size);
    } else {
        const float level = (float)fx_value(&clamp->level);
        for (guint32 i = 0; i < region->context.size; i++) {
            region->context.activity[i] = level;
        }
    }
    if (region->context.alive) {
        fx_region_silence_lost(region);
    }
}

static inline void gather(const Update *update) {
    for (FxFeeds *feeds = update->feeds; feeds < update->feeds + update->gathered; feeds++) {
        feeds->gather(feeds);
    }
}

static inline void advance(const Update *update) {
    FxRegion *region = update->region;
    if (update->method) {
        update->method(fx_component_ready(region->part.component), &region->context);
        if (region->context.alive) {
            fx_region_silence_lost(region);
        }
    }
}

FX_INLINE void run_cycle(const Phase *phase) {
    const Update *end = phase->updates + phase->update_count;
    if (phase->together) {
        for (const Update *update = phase->updates; update < end; update++) {
            gather(update);
        }
        for (const Update *update = phase->updates; update < end; update++) {
            advance(update);
        }
    } else {
        for (const Update *update = phase->updates; update < end; update++) {
            gather(update);
            advance(update);
        }
    }
    if (phase->network->after_cycle) {
        phase->network->busy = NULL;
        phase->network->after_cycle(phase->network->after_cycle_user);
    }
}

static inline void begin_phase(Phase *phase) {
    FxNetwork *network = phase->network;
    if (G_UNLIKELY(phase->wiring_version != network->wiring_version)) {
        plan(phase);
    }
    const Clamp *end = phase->clamps + phase->clamp_count;
    for (const Clamp *clamp = phase->clamps; clamp < end; clamp++) {
        if (clamp->applies) {
            apply_clamp(network, clamp);
        }
    }
    if (phase->weighs) {
        weigh(phase);
    }
}

static inline void end_phase(const Phase *phase) {
    phase->network->busy = NULL;
    if (phase->snapshot) {
        const FxCopy *copy = (const FxCopy *)phase->snapshot->copies->data;
        for (guint left = phase->snapshot->copies->len; left; left--, copy++) {
            fx_copy_floats(copy->to, copy->from, copy->bytes / sizeof(float));
        }
    }
}

/* The commonest phases have functions of their own, since in a small network the loops cost as
 * much as the work. */
static void run_clamps(void *data) {
    begin_phase(data);
    end_phase(data);
}

static void run_one_cycle(void *data) {
    begin_phase(data);
    run_cycle(data);
    end_phase(data);
}

static void run_cycles(void *data) {
    Phase *phase = data;
    begin_phase(phase);
    guint64 cycles = phase->cycles.expr
                         ? fx_count(phase->network, &phase->cycles, phase->cycles_node)
                         : (guint64)(gint64)phase->cycles.constant;
    for (; cycles; cycles--) {
        run_cycle(phase);
    }
    end_phase(phase);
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
                FxFeeds *feeds = &update->feeds[update->feed_count++];
                fx_feeds_init(feeds, network, region, port, step);
                feeds->brief = !phase->cycles.expr && phase->cycles.constant <= BRIEF_CYCLES;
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
    phase->clamps = fx_network_alloc(network, Clamp, fx_node_count(clamps) + 1);
    if (fx_node_expect(clamps, FX_NODE_GROUP, diagnostics)) {
        for (guint i = 0; i < fx_node_count(clamps); i++) {
            phase->clamp_count +=
                compile_clamp(network, fx_node_at(clamps, i), &phase->clamps[phase->clamp_count]);
        }
    }
    phase->cycles_node = fx_node_get(step, "cycles");
    phase->cycles = fx_compile_count(network, phase->cycles_node, 1);
    compile_updates(network, step, phase);
    check_overrides(network, fx_node_get(step, "gain"), phase);
    check_overrides(network, fx_node_get(step, "share"), phase);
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
    const gboolean once = !phase->cycles.expr && phase->cycles.constant == 1;
    return (FxOp){!phase->update_count ? run_clamps : once ? run_one_cycle : run_cycles, phase};
}
