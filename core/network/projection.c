/* Building projections and their rules from the config. */
#include "network/component.h"
#include "network/init.h"
#include "network/names.h"

#include <string.h>

const FxNode *fx_network_definition(FxNetwork *network, const FxNode *node, const char *section) {
    if (node->kind != FX_NODE_STRING) {
        return node;
    }
    const FxNode *named = fx_node_get(network->config, section);
    const FxNode *definition = fx_node_get(named, node->text);
    if (!definition) {
        g_autofree const char **known = fx_group_names(named);
        g_autofree char *suggestion = fx_suggest(node->text, known);
        fx_node_error(node, network->diagnostics,
                      "there is no '%s' in '%s'%s (a plugin is written { plugin = \"%s\"; })",
                      node->text, section, suggestion, node->text);
    }
    return definition;
}

static gboolean read_sender(FxNetwork *network, const FxNode *node, FxProjection *projection) {
    if (!fx_node_expect(node, FX_NODE_STRING, network->diagnostics)) {
        return FALSE;
    }
    g_autofree char *name = g_strndup(node->text, strcspn(node->text, ".@["));
    FxRegion *region = (FxRegion *)fx_find_part(network, name, FX_REGION, node);
    const char *range = node->text + strcspn(node->text, "[");
    g_autofree char *whole = g_strndup(node->text, (gsize)(range - node->text));
    FxVector *pre = &projection->pre;
    if (!region || !fx_find_vector(network, whole, node, NULL, pre) ||
        !fx_find_range(network, range, node, &projection->first_sender, &pre->size)) {
        return FALSE;
    }
    projection->from = region;
    pre->values =
        (g_str_equal(whole, name) ? region->output : pre->values) + projection->first_sender;
    return TRUE;
}

static gboolean read_receiver(FxNetwork *network, const FxNode *node, FxProjection *projection,
                              guint32 *size) {
    if (!fx_node_expect(node, FX_NODE_STRING, network->diagnostics)) {
        return FALSE;
    }
    const char *range = node->text + strcspn(node->text, "[");
    g_autofree char *name = g_strndup(node->text, (gsize)(range - node->text));
    char *port = strchr(name, '.');
    if (port) {
        *port++ = '\0';
    }
    FxRegion *region = (FxRegion *)fx_find_part(network, name, FX_REGION, node);
    if (!region) {
        return FALSE;
    }
    g_autofree const char **known = g_new0(const char *, region->port_count + 1);
    for (guint i = region->port_count; i-- > 0;) {
        known[i] = region->ports[i].name;
        if (!port || g_str_equal(port, known[i])) {
            projection->port = &region->ports[i];
        }
    }
    if (!region->port_count) {
        fx_node_error(node, network->diagnostics, "region '%s' (plugin '%s') takes no input", name,
                      region->part.component->plugin->name);
    } else if (!projection->port) {
        fx_node_unknown(node, network->diagnostics, "port", port, known);
    }
    projection->to = region;
    *size = region->context.size;
    return projection->port && fx_find_range(network, range, node, &projection->first, size);
}

static void build_rule(FxNetwork *network, FxProjection *projection) {
    const FxNode *node = fx_node_get(projection->part.node, "rule");
    const FxNode *group = node ? fx_network_definition(network, node, "rules") : NULL;
    const FxPlugin *plugin = fx_component_plugin(network, group, FX_RULE, NULL, NULL);
    if (plugin) {
        g_autofree char *name = g_strconcat(projection->part.component->name, ".rule", NULL);
        projection->rule =
            fx_component_new(network, plugin, group, name, &projection->part, network->state);
        projection->rule_context =
            (fx_rule){&network->host, projection->rule->random, &projection->store->view};
    }
}

static guint32 pools_of(const FxRegion *region, guint32 size) {
    const guint32 pool = region->context.size / region->context.pools;
    return size % pool ? 1 : size / pool;
}

static void build_projection(FxNetwork *network, const FxNode *node) {
    static const char *const keys[] = {"from",  "to",   "init", "regrow",      "gain",
                                       "share", "send", "rule", "constraints", NULL};
    static const char *const sends[] = {"all", "changes", NULL};
    const FxPlugin *plugin = fx_component_plugin(network, node, FX_PROJECTION, "dense", keys);
    if (!fx_network_check_name(network, node, TRUE) || node->kind != FX_NODE_GROUP) {
        return;
    }
    FxProjection *projection = fx_network_alloc(network, FxProjection, 1);
    FxDiagnostics *diagnostics = network->diagnostics;
    guint32 size = 0;
    const gboolean sent =
        read_sender(network, fx_node_require(node, "from", diagnostics), projection);
    if (!read_receiver(network, fx_node_require(node, "to", diagnostics), projection, &size) ||
        !sent || !plugin) {
        return;
    }
    /* A guess at the vectors that it and its plugins are about to get. */
    const guint64 bytes = 8 * ((guint64)size + projection->pre.size) * sizeof(float);
    if (bytes > (1U << 20) && !fx_network_fits(network, node, fx_network_bytes(network) + bytes)) {
        return;
    }
    FxPart *part = &projection->part;
    fx_part_init(part, network, FX_PROJECTION, node);
    projection->store =
        fx_network_own(network, fx_store_new(network->kernels, projection->pre.size, size),
                       (GDestroyNotify)fx_store_free);
    g_autofree char *name = fx_node_path(node);
    part->component = fx_component_new(network, plugin, node, name, part, network->state);
    projection->context = (fx_projection){
        &network->host, part->component->random, &projection->store->view,
        pools_of(projection->from, projection->pre.size), pools_of(projection->to, size)};
    projection->out = fx_part_add_block(part, network, "host.out", size, FX_SCRATCH, NULL)->data;
    projection->sent =
        fx_part_add_block(part, network, "host.sent", projection->pre.size, FX_SCRATCH, NULL)->data;
    projection->sends_changes = fx_find_word(network, fx_node_get(node, "send"), sends, 0) == 1;
    g_ptr_array_add(projection->port->projections, projection);
    build_rule(network, projection);
    fx_constraints_build(network, projection);
}

void fx_projections_build(FxNetwork *network) {
    static const char *const joint[] = {"joint", NULL};
    const FxNode *rules = fx_network_section(network, "rules");
    for (guint i = 0; i < fx_node_count(rules); i++) {
        fx_component_plugin(network, fx_node_at(rules, i), FX_RULE, NULL, NULL);
    }
    const FxNode *constraints = fx_network_section(network, "constraints");
    for (guint i = 0; i < fx_node_count(constraints); i++) {
        fx_component_plugin(network, fx_node_at(constraints, i), FX_CONSTRAINT, NULL, joint);
    }
    const FxNode *projections = fx_network_section(network, "projections");
    for (guint i = 0; i < fx_node_count(projections); i++) {
        build_projection(network, fx_node_at(projections, i));
    }
}

void fx_projection_add_user(FxProjection *projection, FxComponent *component,
                            const FxConstraint *constraint) {
    FxStore *store = projection->store->owner;
    FxStoreUser user = {.self = component->self, .first_plane = store->plane_count};
    guint posts = 0;
    for (guint i = 0; i < component->plugin->field_count; i++) {
        const fx_field *field = &component->plugin->fields[i];
        user.plane_count += field->role == FX_ROLE_PLANE;
        if (field->role == FX_ROLE_VARIABLE && field->extent == FX_PER_RECEIVER &&
            posts < FX_MAX_POST) {
            user.post[posts++] = *(float **)fx_component_member(component, field);
        }
    }
    if (!constraint && !user.plane_count) {
        return;
    }
    if (store->user_count == G_N_ELEMENTS(store->users) || user.plane_count > FX_MAX_PLANES ||
        store->plane_count + user.plane_count >= FX_STORE_PLANES) {
        fx_node_error(component->node, component->network->diagnostics,
                      "projection '%s' has too many constraints, or values for each synapse",
                      projection->part.name);
        return;
    }
    store->plane_count += user.plane_count;
    if (constraint) {
        user.methods = &component->plugin->methods.constraint;
        user.context = &constraint->context;
        store->limited |= user.methods->limit || user.methods->adopt;
        if (user.methods->adopt && !store->effective) {
            store->effective = store->plane_count++;
        }
    }
    store->users[store->user_count++] = user;
}

static void share_weights(FxNetwork *network, FxProjection *projection) {
    FxStore *store = projection->store;
    FxStore *owner = fx_store_of(projection->layout.shared);
    const FxNode *node = projection->part.node;
    const gboolean reversed = fx_store_reversed(store);
    const guint32 senders = reversed ? owner->view.receivers : owner->view.senders;
    const guint32 receivers = reversed ? owner->view.senders : owner->view.receivers;
    if (owner == store || !owner->gates || owner->owner != owner) {
        fx_node_error(node, network->diagnostics,
                      "must share the weights of an earlier projection that has its own");
    } else if (senders != store->view.senders || receivers != store->view.receivers) {
        fx_node_error(node, network->diagnostics,
                      "goes from %u units to %u, but the weights it shares go from %u to %u",
                      store->view.senders, store->view.receivers, senders, receivers);
    } else if (fx_node_get(node, "init") || fx_node_get(node, "regrow")) {
        fx_node_error(node, network->diagnostics, "shares its weights, so cannot draw its own");
    } else {
        store->owner = owner;
        store->view.banks = owner->view.banks;
    }
}

static void apply_layout(FxNetwork *network, FxProjection *projection) {
    const fx_layout *layout = &projection->layout;
    FxStore *store = projection->store;
    store->flags = layout->flags & (layout->shared ? FX_REVERSED : ~(guint32)FX_REVERSED);
    if (layout->shared) {
        share_weights(network, projection);
    } else if (layout->gate && (layout->flags & FX_GROWS ||
                                (guint64)layout->gate->size * store->view.receivers > G_MAXINT32)) {
        fx_node_error(projection->part.node, network->diagnostics,
                      "cannot have gates: it grows, or would have too many rows");
    } else if (layout->gate) {
        store->view.banks = layout->gate->size;
    }
}

/* A gated projection remembers how far its banks were open, for the rule. One that shares weights
 * follows the gates of their owner. */
static void add_gates(FxNetwork *network, FxProjection *projection) {
    FxStore *store = projection->store;
    if (store->owner != store) {
        store->gates = store->owner->gates;
        store->gated = store->owner->gated;
    } else if (projection->layout.gate) {
        store->gated = TRUE;
        store->gates = fx_part_add_block(&projection->part, network, "host.gates",
                                         store->view.banks, FX_ACTIVITY, NULL)
                           ->data;
    } else {
        store->gates = fx_network_alloc(network, float, 1);
        store->gates[0] = 1;
    }
}

static void bind_projection(FxNetwork *network, FxProjection *projection) {
    FxComponent *component = projection->part.component;
    const FxNode *node = projection->part.node;
    const guint problems = fx_diagnostics_count(network->diagnostics);
    if (fx_component_bind(component)) {
        component->plugin->methods.projection.setup(component->self, &projection->context,
                                                    &projection->layout);
        if (problems == fx_diagnostics_count(network->diagnostics)) {
            apply_layout(network, projection);
        }
    }
    add_gates(network, projection);
    fx_projection_add_user(projection, component, NULL);
    projection->init = fx_init_read(network, projection, "init");
    projection->regrow = fx_init_read(network, projection, "regrow");

    GPtrArray *outer_uses = network->uses;
    network->uses = projection->uses = fx_network_list(network);
    projection->gain = fx_compile_value(network, fx_node_get(node, "gain"), 1);
    projection->share = fx_compile_value(network, fx_node_get(node, "share"), 1);
    projection->has_share = fx_node_get(node, "share") != NULL;
    network->uses = outer_uses;

    FxComponent *rule = projection->rule;
    if (rule && fx_component_bind(rule)) {
        fx_projection_add_user(projection, rule, NULL);
        if (rule->plugin->methods.rule.setup) {
            rule->plugin->methods.rule.setup(rule->self, &projection->rule_context);
        }
    }
}

static gboolean stores_fit(FxNetwork *network) {
    const FxNode *largest = NULL;
    guint64 most = 0;
    network->store_bytes = 0;
    for (guint i = 0; i < network->projections->len; i++) {
        const FxProjection *projection = network->projections->pdata[i];
        const guint64 bytes = fx_store_estimate(projection->store, &projection->layout);
        network->store_bytes = MIN(network->store_bytes + bytes, G_MAXINT64);
        largest = bytes > most ? projection->part.node : largest;
        most = MAX(most, bytes);
    }
    return !largest || fx_network_fits(network, largest, fx_network_bytes(network));
}

void fx_projections_bind(FxNetwork *network) {
    for (guint i = 0; i < network->projections->len; i++) {
        bind_projection(network, network->projections->pdata[i]);
    }
    /* Constraints allocate by the row, and may then add values to each synapse. */
    if (stores_fit(network)) {
        fx_constraints_bind(network);
        stores_fit(network);
    }
}
