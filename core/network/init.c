#include "network/init.h"

#include "data/array.h"
#include "network/component.h"
#include "network/names.h"

#include <math.h>
#include <string.h>

typedef enum { VALUE, UNIFORM, NORMAL, MATRIX, TRANSPOSE, LAW_COUNT } Law;

struct FxInit {
    Law law;
    FxValue value;
    double sender, receiver, bank; /* what `value` reads */
    double pair[2];
    FxArray *matrix;
    const FxProjection *other;
    double density, zeros;
    gboolean symmetric, alike;
    fx_random *random;
};

static const char *const KEYS[] = {"value",   "uniform", "normal",    "file",  "transpose",
                                   "density", "zeros",   "symmetric", "alike", NULL};

static gboolean place_operand(void *user, const char *name, FxOperand *operand) {
    const FxInit *init = user;
    operand->real = g_str_equal(name, "sender")     ? &init->sender
                    : g_str_equal(name, "receiver") ? &init->receiver
                    : g_str_equal(name, "bank")     ? &init->bank
                                                    : NULL;
    return operand->real != NULL;
}

static void list_places(void *user, GPtrArray *names) {
    (void)user;
    g_ptr_array_add(names, "sender");
    g_ptr_array_add(names, "receiver");
    g_ptr_array_add(names, "bank");
}

static void read_value(FxNetwork *network, const FxNode *node, FxInit *init) {
    const FxOutside outside = network->outside;
    network->outside =
        (FxOutside){.operand = place_operand, .list_operands = list_places, .user = init};
    init->value = fx_compile_value(network, node, 0);
    network->outside = outside;
}

static void read_pair(FxNetwork *network, const FxNode *node, FxInit *init) {
    if (node->kind != FX_NODE_LIST || fx_node_count(node) != 2) {
        fx_node_error(node, network->diagnostics, "must be %s",
                      init->law == UNIFORM ? "[low, high]" : "[mean, sd]");
        return;
    }
    fx_params_real(network->params, fx_node_at(node, 0), -1e30, 1e30, &init->pair[0],
                   network->diagnostics);
    fx_params_real(network->params, fx_node_at(node, 1), init->law == UNIFORM ? init->pair[0] : 0,
                   1e30, &init->pair[1], network->diagnostics);
}

static void read_matrix(FxNetwork *network, const FxNode *node, const fx_synapses *view,
                        FxInit *init) {
    g_autofree char *path = fx_node_file_name(node);
    g_autoptr(GError) error = NULL;
    FxArray *array = fx_array_read(path, &error);
    if (!array) {
        fx_node_error(node, network->diagnostics, "%s", error->message);
        return;
    }
    init->matrix = fx_network_own(network, array, (GDestroyNotify)fx_array_free);
    g_ptr_array_add(network->files, (gpointer)node);
    const guint rank = array->rank;
    if (rank < 2 || rank > 3 || (rank == 3 ? array->shape[0] : 1) != view->banks ||
        array->shape[rank - 2] != view->receivers || array->shape[rank - 1] != view->senders) {
        fx_node_error(node, network->diagnostics,
                      "%s must hold %u matrix of %u receivers by %u senders", path, view->banks,
                      view->receivers, view->senders);
    }
}

static void read_transpose(FxNetwork *network, const FxNode *node, const FxProjection *projection,
                           FxInit *init) {
    init->other = (FxProjection *)fx_find_part(network, node->text, FX_PROJECTION, node);
    const FxStore *other = init->other ? init->other->store : NULL;
    const fx_synapses *view = &projection->store->view;
    if (other &&
        (other == projection->store || !other->gates || other->view.senders != view->receivers ||
         other->view.receivers != view->senders || other->view.banks != view->banks)) {
        fx_node_error(node, network->diagnostics,
                      "must name an earlier projection from %u units to %u", view->receivers,
                      view->senders);
    }
}

static void read_law(FxNetwork *network, const FxNode *group, const FxProjection *projection,
                     FxInit *init) {
    const FxNode *node = NULL;
    guint laws = 0;
    for (guint law = 0; law < LAW_COUNT; law++) {
        if (fx_node_get(group, KEYS[law])) {
            node = fx_node_get(group, KEYS[law]);
            init->law = (Law)law;
            laws++;
        }
    }
    if (laws != 1) {
        fx_node_error(group, network->diagnostics,
                      "needs exactly one of value, uniform, normal, file and transpose%s",
                      laws ? " (replace = true drops the ones inherited)" : "");
    } else if (init->law == VALUE) {
        read_value(network, node, init);
    } else if (init->law == UNIFORM || init->law == NORMAL) {
        read_pair(network, node, init);
    } else if (!fx_node_expect(node, FX_NODE_STRING, network->diagnostics)) {
        return;
    } else if (init->law == MATRIX) {
        read_matrix(network, node, &projection->store->view, init);
    } else {
        read_transpose(network, node, projection, init);
    }
}

FxInit *fx_init_read(FxNetwork *network, FxProjection *projection, const char *key) {
    const FxNode *node = fx_node_get(projection->part.node, key);
    if (!node) {
        return NULL;
    }
    FxDiagnostics *diagnostics = network->diagnostics;
    FxInit *init = fx_network_alloc(network, FxInit, 1);
    g_autofree char *name = fx_node_path(node);
    init->random = fx_state_stream(network->state, name);
    init->density = 1;
    if (node->kind != FX_NODE_GROUP) {
        read_value(network, node, init);
        return init;
    }
    fx_node_check_keys(node, KEYS, diagnostics);
    read_law(network, node, projection, init);
    fx_params_real(network->params, fx_node_get(node, "density"), 0, 1, &init->density,
                   diagnostics);
    fx_params_real(network->params, fx_node_get(node, "zeros"), 0, 1, &init->zeros, diagnostics);
    fx_params_flag(network->params, fx_node_get(node, "symmetric"), &init->symmetric, diagnostics);
    fx_params_flag(network->params, fx_node_get(node, "alike"), &init->alike, diagnostics);
    if (init->symmetric && projection->store->view.senders != projection->store->view.receivers) {
        fx_node_error(node, diagnostics, "cannot be symmetric: its two ends differ in size");
    }
    if (g_str_equal(key, "regrow") &&
        (init->law >= MATRIX || init->zeros != 0 || init->symmetric || init->alike)) {
        fx_node_error(node, diagnostics, "may use only value, uniform or normal, and density");
    }
    return init;
}

static float weight_at(FxInit *init, const fx_synapses *view, uint32_t bank, uint32_t sender,
                       uint32_t receiver) {
    if (init->law == MATRIX) {
        return init->matrix
            ->values[((gsize)bank * view->receivers + receiver) * view->senders + sender];
    }
    if (init->law == TRANSPOSE) {
        return fx_store_weight(init->other->store, bank, receiver, sender);
    }
    init->bank = bank;
    init->sender = sender;
    init->receiver = receiver;
    return (float)fx_value(&init->value);
}

/* Draws the listed synapses of a sender, or all of them if there is no list. */
static void draw_row(FxInit *init, FxStore *store, uint32_t bank, uint32_t sender,
                     const uint32_t *listed, uint32_t count) {
    const FxRow *row = &store->synapses.rows[sender];
    float *weights = fx_store_plane(store, store->effective, bank) + row->offset;
    uint32_t *present = store->groups;
    uint32_t drawn = 0;
    for (uint32_t n = 0; n < count; n++) {
        const uint32_t k = listed ? listed[n] : n;
        weights[k] = 0;
        present[drawn] = k;
        drawn += init->density == 1 || fx_random_real(init->random) < init->density;
    }
    if (init->law == UNIFORM || init->law == NORMAL) {
        const float base = (float)init->pair[0];
        const float spread = (float)(init->pair[1] - (init->law == UNIFORM ? init->pair[0] : 0));
        (init->law == UNIFORM ? fx_random_uniform : fx_random_normal)(init->random, store->values,
                                                                      drawn);
        for (uint32_t n = 0; n < drawn; n++) {
            weights[present[n]] = base + spread * store->values[n];
        }
        return;
    }
    for (uint32_t n = 0; n < drawn; n++) {
        weights[present[n]] =
            weight_at(init, &store->view, bank, sender, fx_store_receiver(store, row, present[n]));
    }
}

/* Selection sampling: each synapse is picked with the chance that leaves the count exact. */
static void zero_share(const FxInit *init, FxStore *store, uint32_t bank) {
    guint64 left = store->synapses.count;
    guint64 wanted = (guint64)round(init->zeros * (double)left);
    for (uint32_t i = 0; wanted && i < store->view.senders; i++) {
        const FxRow *row = &store->synapses.rows[i];
        for (uint32_t k = 0; wanted && k < row->count; k++) {
            if (store->flags & FX_NO_SELF && store->synapses.stride && k == i) {
                continue;
            }
            if (fx_random_real(init->random) * (double)left-- < (double)wanted) {
                fx_store_plane(store, store->effective, bank)[row->offset + k] = 0;
                wanted--;
            }
        }
    }
}

static void mirror(FxStore *store, uint32_t bank) {
    float *weights = fx_store_plane(store, store->effective, bank);
    for (uint32_t i = 0; i < store->view.senders; i++) {
        const FxRow *row = &store->synapses.rows[i];
        for (uint32_t k = 0; k < row->count; k++) {
            const uint32_t j = fx_store_receiver(store, row, k);
            const gsize back = j > i ? fx_store_find(store, j, i) : FX_NO_SYNAPSE;
            if (back != FX_NO_SYNAPSE) {
                weights[back] = weights[row->offset + k];
            }
        }
    }
}

static void adopt_all(FxStore *store) {
    for (uint32_t bank = 0; bank < store->view.banks; bank++) {
        for (uint32_t i = 0; i < store->view.senders; i++) {
            fx_store_adopt(store, bank, i, 0, store->synapses.rows[i].count);
        }
    }
    fx_store_replaced(store);
}

/* Gives a growing store the synapses that a matrix needs; says whether any other has them. */
static gboolean make_room(FxStore *store, const float *matrix) {
    const fx_synapses *view = &store->view;
    for (uint32_t i = 0; i < view->senders; i++) {
        uint32_t missing = 0;
        for (gsize row = 0; row < (gsize)view->banks * view->receivers; row++) {
            const uint32_t j = (uint32_t)(row % view->receivers);
            if (matrix[row * view->senders + i] == 0) {
                continue;
            }
            const gboolean absent = fx_store_find(store, i, j) == FX_NO_SYNAPSE;
            if ((store->flags & FX_NO_SELF && i == j) || (absent && !(store->flags & FX_GROWS))) {
                return FALSE;
            }
            if (absent) {
                store->groups[missing++] = j;
            }
        }
        if (missing) {
            fx_store_extend(store, i, store->groups, missing);
        }
    }
    return TRUE;
}

void fx_init_draw(FxNetwork *network, FxProjection *projection) {
    FxInit *init = projection->init;
    FxStore *store = projection->store;
    if (init && init->law == MATRIX && !make_room(store, init->matrix->values)) {
        fx_network_fail(network, FALSE,
                        "the file for projection '%s' has weights where it has no synapse",
                        projection->part.name);
    }
    for (uint32_t bank = 0; init && bank < store->view.banks; bank++) {
        if (bank && init->alike) {
            memcpy(fx_store_plane(store, store->effective, bank),
                   fx_store_plane(store, store->effective, 0),
                   store->synapses.extent * sizeof(float));
            continue;
        }
        for (uint32_t i = 0; i < store->view.senders; i++) {
            draw_row(init, store, bank, i, NULL, store->synapses.rows[i].count);
        }
        zero_share(init, store, bank);
        if (init->symmetric) {
            mirror(store, bank);
        }
    }
    adopt_all(store);
}

static void redraw(const FxProjection *projection, uint32_t sender, const uint32_t *listed,
                   uint32_t count) {
    FxStore *store = projection->store;
    const gsize offset = store->synapses.rows[sender].offset;
    for (uint32_t bank = 0; bank < store->view.banks; bank++) {
        draw_row(projection->regrow, store, bank, sender, listed, count);
        for (guint u = 0; u < store->user_count; u++) {
            const FxStoreUser *user = &store->users[u];
            /* A new synapse has no history, such as momentum, with the rule. */
            for (guint p = 0; !user->methods && p < user->plane_count; p++) {
                float *plane = fx_store_plane(store, user->first_plane + p, bank) + offset;
                for (uint32_t n = 0; n < count; n++) {
                    plane[listed ? listed[n] : n] = 0;
                }
            }
        }
        for (uint32_t n = 0; listed && store->effective && n < count; n++) {
            fx_store_adopt(store, bank, sender, listed[n], 1);
        }
        fx_store_adopt(store, bank, sender, 0, listed ? 0 : count);
    }
}

static void regrow_incoming(const FxProjection *projection, const uint32_t *units, uint32_t count) {
    FxStore *store = projection->store;
    float *is_new = store->factors;
    memset(is_new, 0, store->view.receivers * sizeof(float));
    for (uint32_t n = 0; n < count; n++) {
        if (units[n] - projection->first < store->view.receivers) {
            is_new[units[n] - projection->first] = 1;
        }
    }
    uint32_t *listed = store->units;
    uint32_t found = store->kernels->nonzero(is_new, store->view.receivers, listed);
    for (uint32_t i = 0; i < store->view.senders; i++) {
        const FxRow *row = &store->synapses.rows[i];
        if (!store->synapses.stride) {
            found = 0;
            for (uint32_t k = 0; k < row->count; k++) {
                listed[found] = k;
                found += is_new[fx_store_receiver(store, row, k)] != 0;
            }
        }
        redraw(projection, i, listed, found);
    }
    for (uint32_t bank = 0; bank < store->view.banks; bank++) {
        fx_store_mark(store, bank, is_new);
    }
}

void fx_init_regrow(FxProjection *projection, const FxRegion *region, const uint32_t *units,
                    uint32_t count) {
    FxStore *store = projection->store;
    if (!projection->regrow || store->locked || !count ||
        (projection->from != region && projection->to != region)) {
        return;
    }
    fx_store_fold(store);
    if (projection->to == region) {
        regrow_incoming(projection, units, count);
    }
    for (uint32_t n = 0; projection->from == region && n < count; n++) {
        const uint32_t sender = units[n] - projection->first_sender;
        if (sender < store->view.senders) {
            redraw(projection, sender, NULL, store->synapses.rows[sender].count);
        }
    }
    for (uint32_t bank = 0; projection->from == region && bank < store->view.banks; bank++) {
        fx_store_mark(store, bank, NULL);
    }
    fx_store_replaced(store);
}

gboolean fx_projection_import(FxProjection *projection, const float *matrix) {
    FxStore *store = projection->store;
    if (store->owner != store || !make_room(store, matrix)) {
        return FALSE;
    }
    fx_store_fold(store);
    FxArray array = {.values = (float *)matrix};
    FxInit init = {.law = MATRIX, .matrix = &array, .density = 1};
    for (uint32_t bank = 0; bank < store->view.banks; bank++) {
        for (uint32_t i = 0; i < store->view.senders; i++) {
            draw_row(&init, store, bank, i, NULL, store->synapses.rows[i].count);
        }
    }
    adopt_all(store);
    for (guint i = 0; i < projection->constraints->len; i++) {
        fx_constraint_start(projection->constraints->pdata[i]);
    }
    return TRUE;
}
