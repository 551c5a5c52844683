#include "network/store.h"

#include "base/memory.h"
#include "base/random.h"
#include "network/sorter.h"

#include <stdlib.h>
#include <string.h>

enum { SCRATCH_VECTORS = 8 + FX_MAX_POST };

FxStore *fx_store_new(const FxKernels *kernels, uint32_t senders, uint32_t receivers) {
    FxStore *store = g_new0(FxStore, 1);
    store->view = (fx_synapses){senders, receivers, 1, 0};
    store->kernels = kernels;
    store->owner = store;
    store->plane_count = 1;
    store->scratch_size = fx_padded(MAX(senders, receivers));
    return store;
}

void fx_synapses_clear(FxSynapses *synapses) {
    free(synapses->rows);
    free(synapses->index);
    free(synapses->scale);
    for (guint plane = 0; plane < FX_STORE_PLANES; plane++) {
        free(synapses->planes[plane]);
    }
    *synapses = (FxSynapses){0};
}

void fx_store_free(FxStore *store) {
    if (store) {
        fx_synapses_clear(&store->synapses);
        free(store->units);
        free(store->masks);
        g_free(store);
    }
}

static gsize scale_count(const FxStore *store) {
    return store->view.banks * fx_padded(store->view.receivers);
}

/* From one synapse in eight pairs, when masks take at most a byte for each. */
static gboolean masks_pay(const FxStore *store, uint32_t flags, guint64 synapses) {
    return !(flags & FX_GROWS) &&
           synapses >= (guint64)store->view.senders * fx_store_mask_words(store) * (FX_WORD / 8);
}

guint64 fx_store_estimate(const FxStore *store, const fx_layout *layout) {
    const fx_synapses *view = &store->view;
    double slots = (double)layout->range_synapses + (double)layout->listed_synapses;
    if (layout->range_synapses >= (guint64)view->senders * (view->receivers - 1)) {
        slots = MAX(slots, (double)view->senders * (double)fx_padded(view->receivers));
    }
    const double masks = masks_pay(store, layout->flags, layout->listed_synapses)
                             ? 2.0 * view->senders * fx_store_mask_words(store)
                             : 0;
    const double words = slots * view->banks * store->plane_count + masks +
                         (double)layout->listed_synapses + (double)scale_count(store) +
                         (double)store->scratch_size * SCRATCH_VECTORS;
    return (guint64)MIN(words * sizeof(float) + (double)view->senders * sizeof(FxRow), 1e18);
}

static gboolean reserve_scratch(FxStore *store) {
    const gsize size = store->scratch_size;
    if (!store->units && (store->units = fx_memory_try(size * SCRATCH_VECTORS, sizeof(float)))) {
        store->groups = store->units + size;
        store->picks = store->groups + size;
        store->wanted_bits = (void *)(store->picks + size);
        store->amounts = (float *)(store->picks + 2 * size);
        store->values = store->amounts + size;
        store->factors = store->values + size;
        store->before = store->factors + size;
        store->lined_up = store->before + size;
    }
    return store->units != NULL;
}

gboolean fx_synapses_reserve(FxSynapses *synapses, const FxStore *store, gsize capacity,
                             gboolean indexed) {
    if (!synapses->rows) {
        synapses->rows = fx_memory_try(store->view.senders, sizeof(FxRow));
    }
    if (!synapses->scale) {
        synapses->scale = fx_memory_try(scale_count(store), sizeof(float));
    }
    gboolean done = synapses->rows && synapses->scale;
    if (capacity <= synapses->capacity && synapses->planes[0] &&
        indexed == (synapses->index != NULL)) {
        return done;
    }
    free(synapses->index);
    synapses->index = indexed ? fx_memory_try(capacity, sizeof(uint32_t)) : NULL;
    done = done && (synapses->index || !indexed);
    for (guint plane = 0; plane < store->plane_count; plane++) {
        free(synapses->planes[plane]);
        synapses->planes[plane] = fx_memory_try(capacity, store->view.banks * sizeof(float));
        done = done && synapses->planes[plane];
    }
    synapses->capacity = done ? capacity : 0;
    return done;
}

gboolean fx_synapses_copy(FxSynapses *to, const FxSynapses *from, const FxStore *store) {
    if (!fx_synapses_reserve(to, store, from->extent, from->index != NULL)) {
        return FALSE;
    }
    memcpy(to->rows, from->rows, store->view.senders * sizeof(FxRow));
    memcpy(to->scale, from->scale, scale_count(store) * sizeof(float));
    if (from->index) {
        memcpy(to->index, from->index, from->extent * sizeof(uint32_t));
    }
    for (guint plane = 0; plane < store->plane_count; plane++) {
        memcpy(to->planes[plane], from->planes[plane],
               from->extent * store->view.banks * sizeof(float));
    }
    to->extent = from->extent;
    to->count = from->count;
    to->stride = from->stride;
    to->scaled = from->scaled;
    return TRUE;
}

void fx_store_replaced(FxStore *store) {
    store->view.count = store->owner->synapses.count;
    store->owner->version++;
    store->masks_checked = FALSE;
}

gboolean fx_store_has_masks(FxStore *store) {
    if (store->masks_checked) {
        return store->masks != NULL;
    }
    const FxSynapses *synapses = &store->synapses;
    const gsize words = fx_store_mask_words(store);
    store->masks_checked = TRUE;
    g_clear_pointer(&store->masks, free);
    if (synapses->index && masks_pay(store, store->flags, synapses->count)) {
        store->masks = fx_memory_try(store->view.senders * words, sizeof(uint64_t));
    }
    for (uint32_t i = 0; store->masks && i < store->view.senders; i++) {
        const uint32_t *index = synapses->index + synapses->rows[i].offset;
        for (uint32_t k = 0; k < synapses->rows[i].count; k++) {
            store->masks[i * words + index[k] / FX_WORD] |= 1ULL << index[k] % FX_WORD;
        }
    }
    return store->masks != NULL;
}

void fx_store_wire_sender(fx_synapses *view, uint32_t sender, uint32_t first, uint32_t count) {
    FxStore *store = fx_store_of(view);
    store->wiring.by_range = TRUE;
    if (sender >= view->senders || first > view->receivers || count > view->receivers - first ||
        store->wiring.by_list) {
        store->wiring.faulty = TRUE;
    } else if (!store->wiring.filling) {
        FxRow *row = &store->synapses.rows[sender];
        store->wiring.faulty |= row->count != 0;
        *row = (FxRow){0, count, first};
    }
}

void fx_store_wire_receiver(fx_synapses *view, uint32_t receiver, const uint32_t *senders,
                            uint32_t count) {
    FxStore *store = fx_store_of(view);
    store->wiring.by_list = TRUE;
    store->wiring.faulty |= receiver >= view->receivers || store->wiring.by_range ||
                            receiver < store->wiring.next_receiver;
    store->wiring.next_receiver = receiver + 1;
    store->wiring.faulty =
        store->wiring.faulty || !fx_sorter_add(store->wiring.sorter, receiver, senders, count);
}

static void place_ranges(FxStore *store) {
    FxSynapses *synapses = &store->synapses;
    gboolean full = TRUE;
    for (uint32_t i = 0; full && i < store->view.senders; i++) {
        full = synapses->rows[i].count == store->view.receivers;
    }
    synapses->stride = full ? (uint32_t)fx_padded(store->view.receivers) : 0;
    synapses->extent = synapses->count = 0;
    for (uint32_t i = 0; i < store->view.senders; i++) {
        FxRow *row = &synapses->rows[i];
        const uint32_t count = row->count;
        row->offset = synapses->extent;
        synapses->count += count;
        synapses->extent += full || count > FX_LANES ? fx_padded(count) : count;
    }
    if (store->flags & FX_NO_SELF && full) {
        synapses->count -= MIN(store->view.senders, store->view.receivers);
    }
}

void fx_store_blank(FxStore *store) {
    FxSynapses *synapses = &store->synapses;
    for (guint plane = 0; plane < store->plane_count; plane++) {
        memset(synapses->planes[plane], 0, synapses->extent * store->view.banks * sizeof(float));
    }
    for (gsize j = 0; j < scale_count(store); j++) {
        synapses->scale[j] = 1;
    }
    synapses->scaled = FALSE;
}

/* FALSE if memory is short, or the wiring is faulty. */
static gboolean lay_out(FxStore *store, void (*wire)(void *, const fx_projection *), void *self,
                        const fx_projection *context) {
    FxSynapses *synapses = &store->synapses;
    FxSorter *sorter = store->wiring.sorter;
    const fx_random start = *context->random;
    if (wire) {
        wire(self, context);
    }
    store->wiring.faulty |= store->flags & FX_GROWS && store->wiring.by_range;
    if (store->wiring.faulty) {
        return FALSE;
    }
    if (!store->wiring.by_list && !(store->flags & FX_GROWS)) {
        place_ranges(store);
        return fx_synapses_reserve(synapses, store, synapses->extent, FALSE);
    }
    synapses->stride = 0;
    synapses->extent = synapses->count = fx_sorter_total(sorter);
    if (!fx_synapses_reserve(synapses, store, synapses->extent, TRUE)) {
        return FALSE;
    }
    if (wire && store->wiring.by_list) {
        *context->random = start;
        store->wiring.filling = TRUE;
        store->wiring.next_receiver = 0;
        fx_sorter_open(sorter, synapses->index);
        wire(self, context);
        /* The weights are not drawn yet, so their room is free. */
        store->wiring.faulty |=
            !fx_sorter_finish(sorter, synapses->rows, (uint32_t *)synapses->planes[0]);
    }
    return TRUE;
}

const char *fx_store_wire(FxStore *store, void (*wire)(void *, const fx_projection *), void *self,
                          const fx_projection *context) {
    static const char no_memory[] = "there is not enough memory for its synapses";
    static const char faulty[] =
        "its plugin wired a unit that does not exist, twice or out of turn";
    FxSynapses *synapses = &store->synapses;
    store->short_of_memory = FALSE;
    if (!reserve_scratch(store)) {
        return no_memory;
    }
    if (store->owner != store) {
        fx_store_replaced(store);
        return NULL;
    }
    if (!synapses->rows && !(synapses->rows = fx_memory_try(store->view.senders, sizeof(FxRow)))) {
        return no_memory;
    }
    memset(synapses->rows, 0, store->view.senders * sizeof(FxRow));
    memset(&store->wiring, 0, sizeof store->wiring);
    store->wiring.sorter = fx_sorter_new(&store->view);
    const gboolean fits = store->wiring.sorter && lay_out(store, wire, self, context);
    g_clear_pointer(&store->wiring.sorter, free);
    if (store->wiring.faulty || !fits) {
        memset(synapses->rows, 0, store->view.senders * sizeof(FxRow));
        synapses->extent = synapses->count = synapses->stride = 0;
        return store->wiring.faulty ? faulty : no_memory;
    }
    fx_store_blank(store);
    fx_store_replaced(store);
    return NULL;
}

gsize fx_store_find(const FxStore *store, uint32_t sender, uint32_t receiver) {
    const FxRow *row = &store->synapses.rows[sender];
    if (!store->synapses.index) {
        const uint32_t k = receiver - row->first;
        return k < row->count ? row->offset + k : FX_NO_SYNAPSE;
    }
    const uint32_t *index = store->synapses.index + row->offset;
    uint32_t low = 0;
    for (uint32_t high = row->count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (index[middle] < receiver) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < row->count && index[low] == receiver ? row->offset + low : FX_NO_SYNAPSE;
}

float fx_store_weight(const FxStore *store, uint32_t bank, uint32_t sender, uint32_t receiver) {
    const FxStore *owner = store->owner;
    const uint32_t i = fx_store_reversed(store) ? receiver : sender;
    const uint32_t j = fx_store_reversed(store) ? sender : receiver;
    const gsize at = fx_store_find(owner, i, j);
    return at == FX_NO_SYNAPSE
               ? 0
               : fx_store_plane(owner, owner->effective, bank)[at] * fx_store_scale(owner, bank)[j];
}

void fx_store_export(const FxStore *store, float *matrix) {
    for (uint32_t bank = 0; bank < store->view.banks; bank++) {
        for (uint32_t j = 0; j < store->view.receivers; j++) {
            for (uint32_t i = 0; i < store->view.senders; i++) {
                *matrix++ = fx_store_weight(store, bank, i, j);
            }
        }
    }
}
