/* Building regions from the config. */
#include "base/memory.h"
#include "network/component.h"

#include <stdlib.h>

typedef struct {
    const FxNode *node;
    const FxPlugin *plugin;
    gint64 size, pools, shape[2];
} Plan;

static guint count_fields(const FxPlugin *plugin, guint32 role) {
    guint count = 0;
    for (guint i = 0; i < plugin->field_count; i++) {
        count += plugin->fields[i].role == role && plugin->fields[i].extent == FX_PER_UNIT;
    }
    return count;
}

static gboolean read_shape(FxNetwork *network, const FxNode *shape, Plan *plan) {
    FxDiagnostics *diagnostics = network->diagnostics;
    if (shape->kind != FX_NODE_LIST || fx_node_count(shape) != 2) {
        fx_node_error(shape, diagnostics, "must be [rows, columns]");
        return FALSE;
    }
    for (guint i = 0; i < 2; i++) {
        if (!fx_params_integer(network->params, fx_node_at(shape, i), 1, FX_MAX_UNITS,
                               &plan->shape[i], diagnostics)) {
            return FALSE;
        }
    }
    const gint64 size = plan->shape[0] * plan->shape[1];
    if (size > FX_MAX_UNITS || (plan->size && plan->size != size)) {
        fx_node_error(shape, diagnostics,
                      "makes %" G_GINT64_FORMAT " units, but the %s is %" G_GINT64_FORMAT, size,
                      plan->size ? "size" : "limit", plan->size ? plan->size : FX_MAX_UNITS);
        return FALSE;
    }
    plan->size = size;
    return TRUE;
}

static gboolean read_plan(FxNetwork *network, const FxNode *node, Plan *plan) {
    static const char *const keys[] = {"size", "pools", "shape", NULL};
    FxDiagnostics *diagnostics = network->diagnostics;
    *plan = (Plan){.node = node, .pools = 1};
    plan->plugin = fx_component_plugin(network, node, FX_REGION, NULL, keys);
    if (!fx_network_check_name(network, node, TRUE) || !plan->plugin) {
        return FALSE;
    }
    const FxNode *shape = fx_node_get(node, "shape");
    const FxNode *pools = fx_node_get(node, "pools");
    if (!fx_params_integer(network->params, fx_node_get(node, "size"), 1, FX_MAX_UNITS, &plan->size,
                           diagnostics) ||
        !fx_params_integer(network->params, pools, 1, FX_MAX_UNITS, &plan->pools, diagnostics) ||
        !(shape ? read_shape(network, shape, plan)
                : fx_node_require(node, "size", diagnostics) != NULL)) {
        return FALSE;
    }
    if (plan->size % plan->pools) {
        fx_node_error(pools, diagnostics,
                      "%" G_GINT64_FORMAT " units do not make %" G_GINT64_FORMAT " equal pools",
                      plan->size, plan->pools);
        return FALSE;
    }
    return TRUE;
}

static float *add_watched(FxNetwork *network, FxRegion *region, const char *name) {
    float *values = network->watched + network->watched_used;
    network->watched_used += fx_padded(region->context.size);
    fx_part_add_block(&region->part, network, name, region->context.size, FX_ACTIVITY, values);
    return values;
}

static void add_port(FxNetwork *network, FxRegion *region, const fx_field *field) {
    const FxComponent *component = region->part.component;
    FxPort *port = &region->ports[region->port_count++];
    port->name = field->name;
    port->input = add_watched(network, region, field->name);
    port->projections = fx_network_list(network);
    *(const float **)fx_component_member(component, field) = port->input;
    for (guint i = 0; i < component->plugin->field_count; i++) {
        const fx_field *action = &component->plugin->fields[i];
        port->for_action |= action->role == FX_ROLE_ACTION && !g_strcmp0(action->text, field->name);
    }
}

static void build_region(FxNetwork *network, const Plan *plan) {
    const FxPlugin *plugin = plan->plugin;
    FxRegion *region = fx_network_alloc(network, FxRegion, 1);
    fx_part_init(&region->part, network, FX_REGION, plan->node);
    region->context = (fx_region){
        .host = &network->host, .size = (guint32)plan->size, .pools = (guint32)plan->pools};
    region->shape[0] = (guint32)plan->shape[0];
    region->shape[1] = (guint32)plan->shape[1];
    region->output = region->context.activity = add_watched(network, region, "activity");

    g_autofree char *name = fx_node_path(plan->node);
    FxComponent *component =
        fx_component_new(network, plugin, plan->node, name, &region->part, network->state);
    region->part.component = component;
    region->context.random = component->random;
    region->ports = fx_network_alloc(network, FxPort, plugin->field_count + 1);
    for (guint i = 0; i < plugin->field_count; i++) {
        const fx_field *field = &plugin->fields[i];
        if (field->role == FX_ROLE_PORT) {
            add_port(network, region, field);
        } else if (field->role == FX_ROLE_VARIABLE &&
                   !g_strcmp0(field->name, plugin->methods.region.output)) {
            region->output = *(float **)fx_component_member(component, field);
        }
    }
}

void fx_regions_build(FxNetwork *network) {
    const FxNode *regions = fx_network_section(network, "regions");
    g_autoptr(GArray) plans = g_array_new(FALSE, FALSE, sizeof(Plan));
    guint64 variables = 0;
    for (guint i = 0; i < fx_node_count(regions); i++) {
        Plan plan;
        if (read_plan(network, fx_node_at(regions, i), &plan)) {
            const gsize size = fx_padded((gsize)plan.size);
            network->watched_count += size * (1 + count_fields(plan.plugin, FX_ROLE_PORT));
            variables += size * count_fields(plan.plugin, FX_ROLE_VARIABLE);
            g_array_append_val(plans, plan);
        }
    }
    /* Twice over, since snapshots and the program itself need room too. */
    if (!fx_network_fits(network, regions,
                         2 * (network->watched_count + variables) * sizeof(float))) {
        return;
    }
    network->watched =
        fx_network_own(network, fx_memory_new(network->watched_count, sizeof(float)), free);
    for (guint i = 0; i < plans->len; i++) {
        build_region(network, &g_array_index(plans, Plan, i));
    }
}
