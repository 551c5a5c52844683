/* Attaching constraints to projections, and settling them after learning. */
#include "network/component.h"

#include <string.h>

static FxConstraint *find_joint(const FxNetwork *network, const FxNode *group) {
    for (guint i = 0; i < network->constraints->len; i++) {
        FxConstraint *constraint = network->constraints->pdata[i];
        if (constraint->component->node == group) {
            return constraint;
        }
    }
    return NULL;
}

static FxConstraint *new_constraint(FxNetwork *network, FxProjection *projection,
                                    const FxPlugin *plugin, const FxNode *group, gboolean joint) {
    g_autofree char *name =
        joint ? fx_node_path(group)
              : g_strdup_printf("%s.%s", projection->part.component->name, plugin->name);
    for (guint i = 0; i < projection->constraints->len; i++) {
        const FxConstraint *other = projection->constraints->pdata[i];
        if (other->component->plugin == plugin) {
            fx_node_error(group, network->diagnostics, "projection '%s' has constraint '%s' twice",
                          projection->part.name, plugin->name);
            return NULL;
        }
    }
    FxConstraint *constraint = fx_network_alloc(network, FxConstraint, 1);
    constraint->component =
        fx_component_new(network, plugin, group, name, &projection->part, network->state);
    constraint->views = fx_network_list(network);
    g_ptr_array_add(network->constraints, constraint);
    return constraint;
}

static void attach(FxNetwork *network, FxProjection *projection, const FxNode *node) {
    static const char *const keys[] = {"joint", NULL};
    const FxNode *group = fx_network_definition(network, node, "constraints");
    const FxPlugin *plugin =
        fx_component_plugin(network, group, FX_CONSTRAINT, NULL, group == node ? NULL : keys);
    gboolean joint = FALSE;
    if (!plugin || !fx_params_flag(network->params, fx_node_get(group, "joint"), &joint,
                                   network->diagnostics)) {
        return;
    }
    FxConstraint *constraint = joint ? find_joint(network, group) : NULL;
    if (constraint) {
        const FxProjection *first = (FxProjection *)constraint->component->part;
        if (first == projection || first->to != projection->to ||
            first->first != projection->first ||
            first->store->view.receivers != projection->store->view.receivers) {
            fx_node_error(node, network->diagnostics,
                          "a joint constraint needs different projections into the same units, "
                          "which '%s' and '%s' are not",
                          first->part.name, projection->part.name);
            return;
        }
        g_ptr_array_add(projection->part.components, constraint->component);
    } else if (!(constraint = new_constraint(network, projection, plugin, group, joint))) {
        return;
    }
    g_ptr_array_add(constraint->views, &projection->store->view);
    g_ptr_array_add(projection->constraints, constraint);
}

void fx_constraints_build(FxNetwork *network, FxProjection *projection) {
    projection->constraints = fx_network_list(network);
    const FxNode *list = fx_node_get(projection->part.node, "constraints");
    if (list && list->kind != FX_NODE_LIST) {
        attach(network, projection, list);
        return;
    }
    for (guint i = 0; i < fx_node_count(list); i++) {
        attach(network, projection, fx_node_at(list, i));
    }
}

static gsize row_count(const fx_synapses *view) { return (gsize)view->banks * view->receivers; }
static gsize word_count(const fx_synapses *view) { return (row_count(view) + 63) / 64; }

static void bind_constraint(FxNetwork *network, FxConstraint *constraint) {
    FxComponent *component = constraint->component;
    const fx_constraint_methods *methods = &component->plugin->methods.constraint;
    fx_synapses *const *views = (fx_synapses *const *)constraint->views->pdata;
    constraint->context =
        (fx_constraint){&network->host, component->random, views, constraint->views->len};
    for (guint i = 0; i < constraint->views->len; i++) {
        if (views[i]->banks != views[0]->banks) {
            fx_node_error(component->node, network->diagnostics,
                          "joins projections with different numbers of gates");
            return;
        }
    }
    if (methods->settle) {
        constraint->rows = fx_network_alloc(network, guint32, row_count(views[0]));
        constraint->words = word_count(views[0]);
    }
    if (fx_component_bind(component) && methods->setup) {
        methods->setup(component->self, &constraint->context);
    }
}

/* Rows that were regrown wait here for the next learning step, so forks and checkpoints need them.
 */
static void track_changes(FxNetwork *network, FxProjection *projection) {
    FxStore *store = projection->store;
    g_autofree char *name = g_strconcat(projection->part.component->name, ".host.changed", NULL);
    store->changed =
        fx_state_add(network->state, name, FX_COUNTERS, word_count(&store->view), FX_MEMORY, NULL)
            ->data;
}

void fx_constraints_bind(FxNetwork *network) {
    for (guint i = 0; i < network->projections->len; i++) {
        FxProjection *projection = network->projections->pdata[i];
        for (guint k = 0; k < projection->constraints->len; k++) {
            const FxConstraint *constraint = projection->constraints->pdata[k];
            const fx_constraint_methods *methods =
                &constraint->component->plugin->methods.constraint;
            if (projection->store->owner != projection->store &&
                (methods->limit || methods->adopt || methods->settle)) {
                fx_node_error(projection->part.node, network->diagnostics,
                              "shares its weights; put constraint '%s' on the projection that "
                              "owns them",
                              constraint->component->plugin->name);
            }
            fx_projection_add_user(projection, constraint->component, constraint);
            if (methods->settle && !projection->store->changed) {
                track_changes(network, projection);
            }
        }
    }
    for (guint i = 0; i < network->constraints->len; i++) {
        bind_constraint(network, network->constraints->pdata[i]);
    }
}

void fx_constraints_collect(const FxProjection *projection, GPtrArray *settling) {
    const GPtrArray *all = projection->part.component->network->constraints;
    for (guint i = 0; i < all->len; i++) {
        FxConstraint *constraint = all->pdata[i];
        if (constraint->rows &&
            g_ptr_array_find(constraint->views, &projection->store->owner->view, NULL) &&
            !g_ptr_array_find(settling, constraint, NULL)) {
            g_ptr_array_add(settling, constraint);
        }
    }
}

static inline void forget_changes(const FxConstraint *constraint) {
    const gsize words = constraint->words;
    for (guint i = 0; words && i < constraint->context.count; i++) {
        guint64 *changed = fx_store_of(constraint->context.synapses[i])->changed;
        changed[0] = 0;
        if (words > 1) {
            memset(changed, 0, words * sizeof *changed);
        }
    }
}

static void settle(FxConstraint *constraint) {
    const fx_constraint *context = &constraint->context;
    guint32 count = 0;
    gboolean locked = TRUE;
    for (gsize word = 0; word < constraint->words; word++) {
        guint64 bits = 0;
        for (guint i = 0; i < context->count; i++) {
            const FxStore *store = fx_store_of(context->synapses[i]);
            bits |= store->changed[word];
            locked &= store->locked;
        }
        for (; bits; bits &= bits - 1) {
            constraint->rows[count++] = (guint32)(word * 64) + (guint32)__builtin_ctzll(bits);
        }
    }
    if (!locked) {
        FxComponent *component = constraint->component;
        component->plugin->methods.constraint.settle(fx_component_ready(component), context,
                                                     constraint->rows, count);
    }
}

void fx_constraints_settle(const GPtrArray *settling) {
    for (guint i = 0; i < settling->len; i++) {
        settle(settling->pdata[i]);
    }
    for (guint i = 0; i < settling->len; i++) {
        forget_changes(settling->pdata[i]);
    }
}

void fx_constraint_start(FxConstraint *constraint) {
    FxComponent *component = constraint->component;
    if (component->plugin->methods.constraint.start) {
        component->plugin->methods.constraint.start(fx_component_ready(component),
                                                    &constraint->context);
    }
    forget_changes(constraint);
}
