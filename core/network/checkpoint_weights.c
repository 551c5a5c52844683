/* Synapses in a checkpoint, whatever their layout in memory: a matrix with a row for each receiver
 * where all pairs are joined, and otherwise a list in order of sender and then of receiver. */
#include "network/checkpoint.h"
#include "network/component.h"

#include <string.h>

/* Only what the plugin declares, and nothing of how the host stores it. */
enum { SENDERS, RECEIVERS, BANKS, FLAGS, PLANNED, LAYOUT_SIZE };

/* One projection on its way in or out. */
typedef struct {
    FxCheckpoint *checkpoint;
    FxProjection *projection;
    FxStore *store;
    const FxSynapses *synapses;
    GStringChunk *names;
    const char *name; /* of the projection, in the file */
    gboolean matrix;
    gsize count; /* of values in each array, over all banks */
} Transfer;

static const char *array_name(const Transfer *transfer, const char *part) {
    g_autofree char *name = part ? g_strconcat("synapses/", transfer->name, "/", part, NULL)
                                 : g_strconcat("weights/", transfer->name, NULL);
    return g_string_chunk_insert(transfer->names, name);
}

/* The array of a plugin's plane; NULL for the host's own. */
static const char *plane_name(const Transfer *transfer, guint plane, const FxComponent **owner) {
    for (guint u = 0; u < transfer->store->user_count; u++) {
        const FxStoreUser *user = &transfer->store->users[u];
        *owner = fx_component_of(user->self);
        guint next = user->first_plane;
        for (guint i = 0; i < (*owner)->plugin->field_count; i++) {
            const fx_field *field = &(*owner)->plugin->fields[i];
            if (field->role == FX_ROLE_PLANE && next++ == plane) {
                g_autofree char *name = g_strconcat((*owner)->name, ".", field->name, NULL);
                return array_name(transfer, name);
            }
        }
    }
    return NULL;
}

static void describe_layout(const FxProjection *projection, guint64 layout[LAYOUT_SIZE]) {
    const FxStore *store = projection->store;
    layout[SENDERS] = store->view.senders;
    layout[RECEIVERS] = store->view.receivers;
    layout[BANKS] = store->view.banks;
    layout[FLAGS] = store->flags & (FX_NO_SELF | FX_GROWS);
    layout[PLANNED] = projection->layout.range_synapses + projection->layout.listed_synapses;
}

typedef enum { GATHER, GATHER_SCALED, SCATTER } Move;

/* Copies between a plane of the store and an array of the file. */
static void move_values(const Transfer *transfer, guint plane, float *array, Move move) {
    const FxSynapses *synapses = transfer->synapses;
    const fx_synapses *view = &transfer->store->view;
    gsize listed = 0;
    for (gsize bank = 0; bank < view->banks; bank++) {
        const float *scale = synapses->scale + bank * fx_padded(view->receivers);
        for (gsize i = 0; i < view->senders; i++) {
            const FxRow *row = &synapses->rows[i];
            float *values = synapses->planes[plane] + bank * synapses->extent + row->offset;
            for (uint32_t k = 0; k < row->count; k++, listed++) {
                const gsize j = synapses->index ? synapses->index[row->offset + k] : row->first + k;
                float *cell =
                    array +
                    (transfer->matrix ? (bank * view->receivers + j) * view->senders + i : listed);
                if (move == SCATTER) {
                    values[k] = *cell;
                } else {
                    *cell = move == GATHER_SCALED ? values[k] * scale[j] : values[k];
                }
            }
        }
    }
}

/* Tells weights that someone has edited from those that the other arrays were saved with. */
static guint64 digest(const float *values, gsize count) {
    guint64 hash = 0;
    for (gsize i = 0; i < count; i++) {
        guint32 bits = 0;
        memcpy(&bits, values + i, sizeof bits);
        hash = fx_random_mix(hash + FX_RANDOM_STEP + bits);
    }
    return hash;
}

/* The axis of banks is left out where there is only one. */
static void put_banks(const Transfer *transfer, const char *name, guint rank, const guint64 *shape,
                      const float *values) {
    const guint skipped = shape[0] == 1;
    fx_checkpoint_put(transfer->checkpoint, name, 'f', sizeof(float), rank - skipped,
                      shape + skipped, values);
}

static void put_plane(const Transfer *transfer, const char *name, guint plane, float *buffer,
                      Move move) {
    const fx_synapses *view = &transfer->store->view;
    const guint64 matrix[] = {view->banks, view->receivers, view->senders};
    const guint64 list[] = {view->banks, transfer->count / view->banks};
    move_values(transfer, plane, buffer, move);
    put_banks(transfer, name, transfer->matrix ? 3 : 2, transfer->matrix ? matrix : list, buffer);
}

static void put_ends(const Transfer *transfer, uint32_t *buffer, gboolean senders) {
    const FxSynapses *synapses = transfer->synapses;
    guint64 count = 0;
    for (uint32_t i = 0; i < transfer->store->view.senders; i++) {
        const FxRow *row = &synapses->rows[i];
        for (uint32_t k = 0; k < row->count; k++) {
            const uint32_t j = synapses->index ? synapses->index[row->offset + k] : row->first + k;
            buffer[count++] = senders ? i : j;
        }
    }
    fx_checkpoint_put(transfer->checkpoint, array_name(transfer, senders ? "senders" : "receivers"),
                      'u', sizeof *buffer, 1, &count, buffer);
}

static void put_scale(const Transfer *transfer, float *buffer) {
    const fx_synapses *view = &transfer->store->view;
    for (gsize bank = 0; bank < view->banks; bank++) {
        memcpy(buffer + bank * view->receivers,
               transfer->synapses->scale + bank * fx_padded(view->receivers),
               view->receivers * sizeof(float));
    }
    put_banks(transfer, array_name(transfer, "scale"), 2, (guint64[]){view->banks, view->receivers},
              buffer);
}

static void put_projection(Transfer *transfer) {
    FxCheckpoint *checkpoint = transfer->checkpoint;
    const FxStore *store = transfer->store;
    transfer->matrix = transfer->synapses->stride != 0;
    for (uint32_t i = 0; i < store->view.senders; i++) {
        transfer->count += (gsize)transfer->synapses->rows[i].count * store->view.banks;
    }
    g_autofree void *buffer = fx_checkpoint_alloc(
        checkpoint, MAX(transfer->count, (gsize)store->view.banks * store->view.receivers),
        sizeof(float));
    if (!buffer) {
        return;
    }
    put_plane(transfer, array_name(transfer, NULL), store->effective, buffer, GATHER_SCALED);
    fx_checkpoint_put_number(checkpoint, array_name(transfer, "digest"),
                             digest(buffer, transfer->count));
    guint64 layout[LAYOUT_SIZE];
    describe_layout(transfer->projection, layout);
    fx_checkpoint_put(checkpoint, array_name(transfer, "layout"), 'u', sizeof *layout, 1,
                      &(guint64){LAYOUT_SIZE}, layout);
    if (!transfer->matrix) {
        put_ends(transfer, buffer, TRUE);
        put_ends(transfer, buffer, FALSE);
    }
    if (transfer->synapses->scaled) {
        put_plane(transfer, array_name(transfer, "unscaled"), store->effective, buffer, GATHER);
        put_scale(transfer, buffer);
    }
    if (store->effective) {
        put_plane(transfer, array_name(transfer, "linear"), 0, buffer, GATHER);
    }
    for (guint plane = 1; plane < store->plane_count; plane++) {
        const FxComponent *owner = NULL;
        const char *name = plane_name(transfer, plane, &owner);
        if (name) {
            put_plane(transfer, name, plane, buffer, GATHER);
        }
    }
}

static void check_layout(const Transfer *transfer) {
    FxCheckpoint *checkpoint = transfer->checkpoint;
    if (!fx_checkpoint_find(checkpoint, array_name(transfer, NULL))) {
        fx_checkpoint_fail(checkpoint, "has no weights of projection '%s'", transfer->name);
    }
    const FxNpy *array = fx_checkpoint_get(checkpoint, array_name(transfer, "layout"), 'u',
                                           sizeof(guint64), LAYOUT_SIZE);
    if (!array) {
        return;
    }
    guint64 here[LAYOUT_SIZE];
    guint64 there[LAYOUT_SIZE];
    describe_layout(transfer->projection, here);
    fx_npy_copy(array, there);
    static const char *const what[] = {"senders", "receivers", "banks", "as its layout flags",
                                       "synapses"};
    for (guint i = 0; i < LAYOUT_SIZE; i++) {
        if (here[i] != there[i]) {
            fx_checkpoint_fail(checkpoint,
                               "projection '%s' is wired differently: it has %" G_GUINT64_FORMAT
                               " %s, but %" G_GUINT64_FORMAT " in the config",
                               transfer->name, there[i], what[i], here[i]);
        }
    }
}

static uint32_t *take_ends(const Transfer *transfer, const char *end, gsize count) {
    FxCheckpoint *checkpoint = transfer->checkpoint;
    const FxNpy *array =
        fx_checkpoint_get(checkpoint, array_name(transfer, end), 'u', sizeof(uint32_t), count);
    uint32_t *units = fx_checkpoint_alloc(checkpoint, count, sizeof(uint32_t));
    if (units) {
        fx_npy_copy(array, units);
    }
    return units;
}

static gboolean same_ranges(const FxStore *store, const uint32_t *senders,
                            const uint32_t *receivers, gsize count) {
    gboolean same = !store->synapses.stride && count == store->synapses.count;
    for (gsize n = 0; same && n < count; n++) {
        same = fx_store_find(store, senders[n], receivers[n]) != FX_NO_SYNAPSE;
    }
    return same;
}

static gboolean relist(FxStore *store, const uint32_t *senders, const uint32_t *receivers,
                       gsize count) {
    FxSynapses *synapses = &store->synapses;
    if (!fx_synapses_reserve(synapses, store, count, TRUE)) {
        synapses->extent = 0;
        memset(synapses->rows, 0, store->view.senders * sizeof(FxRow));
        return FALSE;
    }
    memcpy(synapses->index, receivers, count * sizeof(uint32_t));
    gsize n = 0;
    for (uint32_t i = 0; i < store->view.senders; i++) {
        const gsize offset = n;
        while (n < count && senders[n] == i) {
            n++;
        }
        synapses->rows[i] = (FxRow){offset, (uint32_t)(n - offset), (uint32_t)(n - offset)};
    }
    synapses->count = synapses->extent = count;
    return TRUE;
}

/* Listed synapses are laid out anew as the file has them; ranges must be the same already. */
static void take_list(Transfer *transfer, gsize count) {
    FxCheckpoint *checkpoint = transfer->checkpoint;
    FxStore *store = transfer->store;
    g_autofree uint32_t *senders = take_ends(transfer, "senders", count);
    g_autofree uint32_t *receivers = take_ends(transfer, "receivers", count);
    for (gsize n = 0; n < count && !checkpoint->error; n++) {
        const gboolean rising = n == 0 || senders[n] > senders[n - 1] ||
                                (senders[n] == senders[n - 1] && receivers[n] > receivers[n - 1]);
        if (!rising || senders[n] >= store->view.senders || receivers[n] >= store->view.receivers) {
            fx_checkpoint_fail(checkpoint, "synapse %zu of '%s' is out of range or out of order", n,
                               transfer->name);
        }
    }
    if (checkpoint->error || !checkpoint->applying) {
        return;
    }
    if (!store->synapses.index && !same_ranges(store, senders, receivers, count)) {
        fx_checkpoint_fail(checkpoint, "projection '%s' is wired differently", transfer->name);
    } else if (store->synapses.index && !relist(store, senders, receivers, count)) {
        fx_checkpoint_fail(checkpoint, "there is not enough memory for '%s'", transfer->name);
    }
}

static void take_wiring(Transfer *transfer) {
    FxCheckpoint *checkpoint = transfer->checkpoint;
    const fx_synapses *view = &transfer->store->view;
    const FxNpy *list = fx_checkpoint_find(checkpoint, array_name(transfer, "senders"));
    transfer->matrix = !list;
    transfer->count = view->banks * (list ? list->count : (gsize)view->senders * view->receivers);
    if (list) {
        take_list(transfer, list->count);
        return;
    }
    const FxNpy *weights = fx_checkpoint_find(checkpoint, array_name(transfer, NULL));
    if (weights && (weights->rank < 2 || weights->shape[weights->rank - 1] != view->senders)) {
        fx_checkpoint_fail(checkpoint, "the weights of '%s' need a column for each of %u senders",
                           transfer->name, view->senders);
    } else if (checkpoint->applying && !transfer->synapses->stride) {
        fx_checkpoint_fail(checkpoint, "projection '%s' is wired differently", transfer->name);
    }
}

static void take_plane(const Transfer *transfer, const char *name, guint plane) {
    g_autofree float *values = fx_checkpoint_floats(transfer->checkpoint, name, transfer->count);
    if (values && transfer->checkpoint->applying) {
        move_values(transfer, plane, values, SCATTER);
    }
}

static void take_scale(const Transfer *transfer) {
    FxStore *store = transfer->store;
    const gsize size = store->view.receivers;
    g_autofree float *scale = fx_checkpoint_floats(
        transfer->checkpoint, array_name(transfer, "scale"), store->view.banks * size);
    for (uint32_t bank = 0; scale && transfer->checkpoint->applying && bank < store->view.banks;
         bank++) {
        memcpy(fx_store_scale(store, bank), scale + bank * size, size * sizeof(float));
        store->synapses.scaled = TRUE;
    }
}

static gboolean same_constraints(const Transfer *transfer) {
    const GPtrArray *constraints = transfer->projection->constraints;
    gboolean same = TRUE;
    for (guint i = 0; same && i < constraints->len; i++) {
        const FxConstraint *constraint = constraints->pdata[i];
        same = fx_checkpoint_has(transfer->checkpoint, constraint->component);
    }
    const FxNpy *linear = fx_checkpoint_find(transfer->checkpoint, array_name(transfer, "linear"));
    return same && !linear == !transfer->store->effective;
}

/* Says whether all is as it was saved. If not, the weights are taken as if newly drawn. */
static gboolean take_values(const Transfer *transfer) {
    FxCheckpoint *checkpoint = transfer->checkpoint;
    FxStore *store = transfer->store;
    g_autofree float *weights =
        fx_checkpoint_floats(checkpoint, array_name(transfer, NULL), transfer->count);
    const char *sealed = array_name(transfer, "digest");
    const gboolean untouched =
        weights && fx_checkpoint_find(checkpoint, sealed) &&
        fx_checkpoint_number(checkpoint, sealed) == digest(weights, transfer->count);
    if (!weights || checkpoint->error) {
        return TRUE;
    }
    if (checkpoint->applying) {
        fx_store_blank(store);
        move_values(transfer, store->effective, weights, SCATTER);
    }
    const gboolean exact = untouched && same_constraints(transfer);
    if (exact && fx_checkpoint_find(checkpoint, array_name(transfer, "scale"))) {
        take_plane(transfer, array_name(transfer, "unscaled"), store->effective);
        take_scale(transfer);
    }
    if (exact && store->effective) {
        take_plane(transfer, array_name(transfer, "linear"), 0);
    }
    for (guint plane = 1; plane < store->plane_count; plane++) {
        const FxComponent *owner = NULL;
        const char *name = plane_name(transfer, plane, &owner);
        if (name && fx_checkpoint_has(checkpoint, owner) &&
            !fx_checkpoint_predates(checkpoint, owner, name)) {
            take_plane(transfer, name, plane);
        }
    }
    return exact;
}

static void take_projection(Transfer *transfer, GPtrArray *restarting) {
    FxStore *store = transfer->store;
    check_layout(transfer);
    take_wiring(transfer);
    const gboolean exact = take_values(transfer);
    if (transfer->checkpoint->error || !transfer->checkpoint->applying) {
        return;
    }
    for (uint32_t bank = 0; bank < store->view.banks; bank++) {
        for (uint32_t i = 0; i < store->view.senders; i++) {
            if (exact) {
                fx_store_drop_self(store, bank, i);
            } else {
                fx_store_adopt(store, bank, i, 0, store->synapses.rows[i].count);
            }
        }
    }
    if (!exact) {
        g_ptr_array_extend(restarting, transfer->projection->constraints, NULL, NULL);
    }
}

static gboolean is_wanted(const FxCheckpoint *checkpoint, const FxProjection *projection) {
    return !checkpoint->error && projection->store->owner == projection->store &&
           checkpoint->wants(checkpoint->user, projection->part.component->name);
}

static Transfer begin_transfer(FxCheckpoint *checkpoint, FxProjection *projection,
                               GStringChunk *names) {
    return (Transfer){.checkpoint = checkpoint,
                      .projection = projection,
                      .store = projection->store,
                      .synapses = &projection->store->synapses,
                      .names = names,
                      .name = checkpoint->source ? checkpoint->source : projection->part.name};
}

void fx_checkpoint_put_weights(FxCheckpoint *checkpoint, const GPtrArray *forks) {
    const GPtrArray *projections = checkpoint->network->projections;
    g_autoptr(GStringChunk) names = g_string_chunk_new(1024);
    for (guint i = 0; i < projections->len; i++) {
        if (is_wanted(checkpoint, projections->pdata[i])) {
            Transfer transfer = begin_transfer(checkpoint, projections->pdata[i], names);
            for (guint k = 0; forks && k < forks->len; k++) {
                const FxFork *fork = forks->pdata[k];
                if (i < fork->count && fork->copied[i]) {
                    transfer.synapses = &fork->synapses[i];
                }
            }
            put_projection(&transfer);
        }
    }
}

/* The bits past the last row would be taken for rows that have changed. */
static void trim_changes(const FxStore *store) {
    const gsize rows = (gsize)store->view.banks * store->view.receivers;
    if (store->changed && rows % 64) {
        store->changed[rows / 64] &= (1ULL << rows % 64) - 1;
    }
}

void fx_checkpoint_take_weights(FxCheckpoint *checkpoint) {
    const FxNetwork *network = checkpoint->network;
    g_autoptr(GStringChunk) names = g_string_chunk_new(1024);
    g_autoptr(GPtrArray) restarting = g_ptr_array_new();
    for (guint i = 0; i < network->projections->len; i++) {
        FxProjection *projection = network->projections->pdata[i];
        if (is_wanted(checkpoint, projection)) {
            Transfer transfer = begin_transfer(checkpoint, projection, names);
            take_projection(&transfer, restarting);
        }
        if (checkpoint->applying) {
            trim_changes(projection->store);
            fx_store_replaced(projection->store);
        }
    }
    for (guint i = 0; i < network->constraints->len && !checkpoint->error; i++) {
        if (g_ptr_array_find(restarting, network->constraints->pdata[i], NULL)) {
            fx_constraint_start(network->constraints->pdata[i]);
        }
    }
}
