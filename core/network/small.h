/* Shortcuts for small projections, where setting work up would take longer than doing it. They give
 * the same values as the general code, and are compiled once for each instruction set. */
#pragma once

#include "network/component.h"
#include "network/phase.h"

#define FX_SMALL 128U /* units at either end */

typedef struct {
    /* Fills a port in one pass, keeping nothing. Only for projections that fx_sends_small. */
    void (*gather)(FxFeeds *feeds);
    /* The `outer` service. It passes what is not small on to fx_store_outer. */
    void (*outer)(fx_synapses *view, const fx_outer *change);
} FxSmallPaths;

extern const FxSmallPaths fx_small_scalar, fx_small_avx2, fx_small_avx512;

static inline const FxSmallPaths *fx_small_paths(const FxKernels *kernels) {
#if defined(__x86_64__)
    if (kernels->simd != FX_SIMD_SCALAR) {
        return kernels->simd == FX_SIMD_AVX2 ? &fx_small_avx2 : &fx_small_avx512;
    }
#endif
    (void)kernels;
    return &fx_small_scalar;
}

static inline gboolean fx_sends_small(const FxProjection *projection) {
    const FxStore *store = projection->store;
    const gboolean full =
        store->owner->synapses.stride && store->view.receivers == projection->to->context.size;
    return store->view.senders <= FX_SMALL && projection->to->context.size <= FX_SMALL &&
           store->view.banks <= FX_LANES && !projection->sends_changes &&
           !projection->part.component->plugin->methods.projection.transmit &&
           (fx_store_reversed(store) ? full && !store->gated : full || !store->gated);
}
