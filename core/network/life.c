/* What happens to a network as a whole: birth, resets, lesions and running away. */
#include "network/component.h"
#include "network/init.h"

#include <math.h>
#include <string.h>

void fx_network_fail(FxNetwork *network, gboolean diverged, const char *format, ...) {
    if (!network->failure) {
        va_list arguments;
        va_start(arguments, format);
        network->failure = g_strdup_vprintf(format, arguments);
        va_end(arguments);
        network->diverged = diverged;
    }
}

static void start_plugins(FxPart *part) {
    FxComponent *component = part->component;
    if (part->kind == FX_REGION) {
        if (component->plugin->methods.region.start) {
            component->plugin->methods.region.start(fx_component_ready(component),
                                                    &((FxRegion *)part)->context);
        }
        return;
    }
    FxProjection *projection = (FxProjection *)part;
    if (component->plugin->methods.projection.start) {
        component->plugin->methods.projection.start(fx_component_ready(component),
                                                    &projection->context);
    }
    if (projection->rule && projection->rule->plugin->methods.rule.start) {
        projection->rule->plugin->methods.rule.start(fx_component_ready(projection->rule),
                                                     &projection->rule_context);
    }
}

void fx_network_seed(FxNetwork *network, guint64 seed, guint64 subject) {
    g_clear_pointer(&network->failure, g_free);
    memset(network->watched, 0, network->watched_count * sizeof(float));
    fx_state_birth(network->state, seed, subject);
    fx_state_birth(network->signals, seed, subject);
    fx_network_refresh(network);
}

void fx_network_birth(FxNetwork *network) {
    for (guint i = 0; i < network->projections->len; i++) {
        FxProjection *projection = network->projections->pdata[i];
        FxComponent *component = projection->part.component;
        const char *fault =
            fx_store_wire(projection->store, component->plugin->methods.projection.wire,
                          component->self, &projection->context);
        if (fault) {
            fx_network_fail(network, FALSE, "projection '%s': %s", projection->part.name, fault);
        }
        if (network->failure) {
            return;
        }
        if (projection->store->owner == projection->store) {
            fx_init_draw(network, projection);
        }
    }
    for (guint i = 0; i < network->constraints->len; i++) {
        fx_constraint_start(network->constraints->pdata[i]);
    }
    for (guint i = 0; i < network->projections->len; i++) {
        start_plugins(network->projections->pdata[i]);
    }
    for (guint i = 0; i < network->regions->len; i++) {
        start_plugins(network->regions->pdata[i]);
    }
}

void fx_part_reset(FxPart *part, gboolean renew) {
    for (guint i = 0; i < part->blocks->len; i++) {
        FxBlock *block = part->blocks->pdata[i];
        if (block->flags == FX_ACTIVITY || (renew && block->flags == FX_MEMORY)) {
            fx_block_reset(block);
        }
    }
    for (guint i = 0; i < part->components->len; i++) {
        fx_component_reset(part->components->pdata[i], renew);
    }
    if (part->kind == FX_PROJECTION) {
        FxProjection *projection = (FxProjection *)part;
        projection->version = 0;
        for (guint i = 0; renew && i < projection->constraints->len; i++) {
            fx_constraint_start(projection->constraints->pdata[i]);
        }
    }
    if (renew) {
        start_plugins(part);
    }
}

void fx_network_refresh(FxNetwork *network) {
    network->wiring_version++;
    for (guint i = 0; i < network->regions->len; i++) {
        FxRegion *region = network->regions->pdata[i];
        region->part.live = !region->part.status.lesioned && !region->part.off;
        region->context.alive = region->part.status.thinned ? region->alive : NULL;
        if (!region->part.live) {
            fx_part_reset(&region->part, FALSE);
        }
    }
    for (guint i = 0; i < network->projections->len; i++) {
        FxProjection *projection = network->projections->pdata[i];
        FxPart *part = &projection->part;
        part->live = !part->status.lesioned && !part->off && projection->from->part.live &&
                     projection->to->part.live;
        projection->store->locked =
            !part->live || part->status.frozen || projection->to->part.status.frozen;
        projection->version = 0;
    }
}

void fx_region_allow_thinning(FxNetwork *network, FxRegion *region) {
    if (!region->alive) {
        g_autofree char *name = g_strconcat("alive/", region->part.component->name, NULL);
        FxBlock *block =
            fx_state_add(network->state, name, FX_FLOATS, region->context.size, FX_MEMORY, NULL);
        block->initial = 1;
        region->alive = block->data;
    }
}

void fx_region_thin(FxRegion *region, double share, fx_random random) {
    const guint32 size = region->context.size;
    g_autofree guint32 *order = g_new(guint32, size);
    for (guint32 i = 0; i < size; i++) {
        order[i] = i;
    }
    /* A whole shuffle, so that a larger share loses the same units and more. */
    fx_random_shuffle(&random, order, size);
    const guint32 lost = (guint32)round(share * size);
    for (guint32 i = 0; i < lost && i < size; i++) {
        region->alive[order[i]] = 0;
    }
    region->part.status.thinned = TRUE;
    fx_region_silence_lost(region);
}

void fx_region_silence_lost(FxRegion *region) {
    for (guint32 i = 0; i < region->context.size; i++) {
        if (region->alive[i] == 0) {
            region->context.activity[i] = region->output[i] = 0;
        }
    }
}

/* The first sign is often an input, which the region then limits; either way it is named. */
void fx_network_check_activity(FxNetwork *network) {
    const FxKernels *kernels = network->kernels;
    if (G_LIKELY(!kernels->exceeds(network->watched, network->watched_count, network->runaway))) {
        return;
    }
    for (guint i = 0; i < network->regions->len; i++) {
        const FxRegion *region = network->regions->pdata[i];
        const gsize span = fx_padded(region->context.size) * (1 + region->port_count);
        if (kernels->exceeds(region->context.activity, span, network->runaway)) {
            fx_network_fail(network, TRUE, "region '%s' ran away", region->part.name);
        }
    }
}

static gboolean all_finite(const float *values, gsize count) {
    gboolean finite = TRUE;
    for (gsize i = 0; i < count; i++) {
        finite &= isfinite(values[i]) != 0;
    }
    return finite;
}

void fx_network_check_all(FxNetwork *network) {
    fx_network_check_activity(network);
    for (guint i = 0; i < network->projections->len; i++) {
        const FxProjection *projection = network->projections->pdata[i];
        const FxStore *store = projection->store;
        if (store->short_of_memory) {
            fx_network_fail(network, FALSE, "projection '%s' outgrew the memory",
                            projection->part.name);
        }
        if (store->owner == store &&
            !all_finite(store->synapses.planes[0], store->synapses.extent * store->view.banks)) {
            fx_network_fail(network, TRUE, "the weights of '%s' into region '%s' ran away",
                            projection->part.name, projection->to->part.name);
        }
    }
    for (guint i = 0; i < network->state->blocks->len; i++) {
        const FxBlock *block = network->state->blocks->pdata[i];
        if (block->type == FX_FLOATS && !(block->flags & FX_SCRATCH) &&
            !all_finite(block->data, block->count)) {
            fx_network_fail(network, TRUE, "%s ran away", block->name);
        }
    }
}
