#include "network/component.h"
#include "network/law.h"
#include "network/names.h"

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
