#include "network/component.h"
#include "network/names.h"
#include "network/phase.h"
#include "network/small.h"

static const fx_constraint_methods *methods_of(const FxConstraint *constraint) {
    return &constraint->component->plugin->methods.constraint;
}

void fx_feeds_init(FxFeeds *feeds, FxNetwork *network, const FxRegion *region, FxPort *port,
                   const FxNode *step) {
    const guint count = port->projections->len;
    *feeds = (FxFeeds){.network = network,
                       .port = port,
                       .size = region->context.size,
                       .count = count,
                       .feeds = fx_network_alloc(network, FxFeed, count + 1),
                       .active = fx_network_alloc(network, FxProjection *, count + 1),
                       .outputs = fx_network_alloc(network, const float *, count + 1),
                       .factors = fx_network_alloc(network, float, count + 1)};
    for (guint i = 0; i < count; i++) {
        FxProjection *projection = port->projections->pdata[i];
        const FxNode *gain = fx_node_get(fx_node_get(step, "gain"), projection->part.name);
        const FxNode *share = fx_node_get(fx_node_get(step, "share"), projection->part.name);
        FxFeed *feed = &feeds->feeds[i];
        feed->projection = projection;
        feed->gain = gain ? fx_compile_value(network, gain, 1) : projection->gain;
        feed->share = share ? fx_compile_value(network, share, 1) : projection->share;
        feed->has_share = share || projection->has_share;
        feeds->varies |= feed->gain.expr || feed->share.expr;
        fx_note_uses(network, projection->uses);
        fx_note_uses(network, projection->part.component->uses);
        for (guint k = 0; k < projection->constraints->len; k++) {
            const FxConstraint *constraint = projection->constraints->pdata[k];
            if (methods_of(constraint)->gain) {
                feeds->varies = TRUE;
                fx_note_uses(network, constraint->component->uses);
            }
        }
    }
}

static double constraint_gains(const FxProjection *projection) {
    double product = 1;
    for (guint i = 0; i < projection->constraints->len; i++) {
        FxConstraint *constraint = projection->constraints->pdata[i];
        if (methods_of(constraint)->gain) {
            product *= methods_of(constraint)
                           ->gain(fx_component_ready(constraint->component), &constraint->context);
        }
    }
    return product;
}

static void list_active(FxFeeds *feeds, gboolean whole) {
    for (guint i = 0; i < feeds->count; i++) {
        const FxFeed *feed = &feeds->feeds[i];
        if (feed->factor != 0 &&
            (feed->projection->store->view.receivers == feeds->size) == whole) {
            feeds->active[feeds->active_count] = feed->projection;
            feeds->outputs[feeds->active_count] = feed->projection->out;
            feeds->factors[feeds->active_count++] = feed->factor;
        }
    }
}

void fx_feeds_weigh(FxFeeds *feeds) {
    feeds->mixed = FALSE;
    if (!feeds->varies && feeds->wiring_version == feeds->network->wiring_version) {
        return;
    }
    feeds->wiring_version = feeds->network->wiring_version;
    double shares = 0;
    for (guint i = 0; i < feeds->count; i++) {
        FxFeed *feed = &feeds->feeds[i];
        feed->factor = !feed->projection->part.live ? 0
                       : feed->has_share            ? (float)fx_value(&feed->share)
                                                    : 1;
        shares += feed->has_share ? feed->factor : 0;
    }
    for (guint i = 0; i < feeds->count; i++) {
        FxFeed *feed = &feeds->feeds[i];
        if (feed->factor != 0) {
            const double gain = fx_value(&feed->gain) * constraint_gains(feed->projection);
            feed->factor = (float)(gain * (feed->has_share ? feed->factor / shares : 1));
        }
    }
    feeds->active_count = 0;
    list_active(feeds, TRUE);
    feeds->whole_count = feeds->active_count;
    list_active(feeds, FALSE);
    feeds->gather = feeds->brief ? fx_small_paths(feeds->network->kernels)->choose_gather(feeds)
                                 : fx_feeds_gather;
}

gboolean fx_projection_transmit(FxNetwork *network, FxProjection *projection) {
    const FxKernels *kernels = network->kernels;
    FxStore *store = projection->store;
    const FxVector *pre = &projection->pre;
    FxComponent *component = projection->part.component;
    const fx_vector *gate = projection->layout.gate;
    network->busy = component;
    gboolean stale = projection->version != store->owner->version;
    if (gate && store->owner == store) {
        stale |= kernels->keep(store->gates, gate->values, gate->size);
        projection->gated_trial = network->trial;
    } else if (store->gated) {
        stale = TRUE;
    }
    if (component->plugin->methods.projection.transmit) {
        component->plugin->methods.projection.transmit(
            fx_component_ready(component), &projection->context, pre->values, projection->out);
        return TRUE;
    }
    if (projection->sends_changes) {
        stale |= projection->trial != network->trial;
        projection->trial = network->trial;
        if (!stale && fx_store_is_plain(store)) {
            const uint32_t count = kernels->keep_changes(projection->sent, pre->values, pre->size,
                                                         store->units, store->amounts);
            if (count) {
                fx_store_send_changes(store, store->units, store->amounts, count, projection->out);
            }
            return count != 0;
        }
    }
    stale |= kernels->keep(projection->sent, pre->values, pre->size);
    if (stale) {
        fx_store_send(store, projection->sent, projection->out);
        projection->version = store->owner->version;
    }
    return stale;
}

void fx_feeds_gather(FxFeeds *feeds) {
    const FxKernels *kernels = feeds->network->kernels;
    float *input = feeds->port->input;
    feeds->port->feeds = feeds;
    gboolean changed = !feeds->mixed;
    for (guint32 i = 0; i < feeds->active_count; i++) {
        changed |= fx_projection_transmit(feeds->network, feeds->active[i]);
    }
    if (!changed) {
        return;
    }
    feeds->mixed = TRUE;
    kernels->mix(input, feeds->size, feeds->outputs, feeds->factors, feeds->whole_count);
    for (guint32 i = feeds->whole_count; i < feeds->active_count; i++) {
        const FxProjection *projection = feeds->active[i];
        kernels->add_scaled(input + projection->first, projection->out, feeds->factors[i],
                            projection->store->view.receivers);
    }
}

static void resend_through(const FxProjection *projection, float *input, uint32_t sender,
                           float change) {
    FxStore *store = projection->store;
    FxStore *owner = store->owner;
    fx_store_fold(owner); /* once, since every unit will take its turn */
    const FxRow *row = &owner->synapses.rows[fx_store_reversed(store) ? 0 : sender];
    for (uint32_t bank = 0; bank < store->view.banks; bank++) {
        const float amount = change * store->gates[bank];
        const float *weights = fx_store_plane(owner, owner->effective, bank) + row->offset;
        if (fx_store_reversed(store)) {
            for (uint32_t j = 0; j < store->view.receivers; j++) {
                input[j] += amount * fx_store_weight(store, bank, sender, j);
            }
        } else if (owner->synapses.stride) {
            store->kernels->add_scaled(input, weights, amount, row->count);
        } else {
            for (uint32_t k = 0; k < row->count; k++) {
                input[fx_store_receiver(owner, row, k)] += amount * weights[k];
            }
        }
    }
}

void fx_region_resend(FxRegion *region, uint32_t unit, float change) {
    for (guint p = 0; p < region->port_count; p++) {
        FxFeeds *feeds = region->ports[p].feeds;
        for (guint32 i = 0; feeds && i < feeds->active_count; i++) {
            const FxProjection *projection = feeds->active[i];
            const uint32_t sender = unit - projection->first_sender;
            if (projection->pre.values == region->output + projection->first_sender &&
                projection->from == region && sender < projection->pre.size) {
                feeds->mixed = FALSE;
                resend_through(projection, region->ports[p].input + projection->first, sender,
                               change * feeds->factors[i]);
            }
        }
    }
}
