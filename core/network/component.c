#include "network/component.h"

#include "base/memory.h"
#include "network/names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static gboolean is_setting(const fx_field *field) { return field->role <= FX_ROLE_PEER; }

const FxPlugin *fx_component_plugin(FxNetwork *network, const FxNode *group, enum fx_kind kind,
                                    const char *fallback, const char *const *keys) {
    FxDiagnostics *diagnostics = network->diagnostics;
    if (!fx_node_expect(group, FX_NODE_GROUP, diagnostics)) {
        return NULL;
    }
    const FxNode *name =
        fallback ? fx_node_get(group, "plugin") : fx_node_require(group, "plugin", diagnostics);
    if ((name || !fallback) && !fx_node_expect(name, FX_NODE_STRING, diagnostics)) {
        return NULL;
    }
    g_autoptr(GError) error = NULL;
    const FxPlugin *plugin =
        fx_loader_get(network->loader, name ? name->text : fallback, kind, &error);
    if (!plugin) {
        fx_node_error(name ? name : group, diagnostics, "%s", error->message);
        return NULL;
    }
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    g_ptr_array_add(known, "plugin");
    for (; keys && *keys; keys++) {
        g_ptr_array_add(known, (gpointer)*keys);
    }
    for (guint i = 0; i < plugin->field_count; i++) {
        if (is_setting(&plugin->fields[i])) {
            g_ptr_array_add(known, (gpointer)plugin->fields[i].name);
        }
    }
    g_ptr_array_add(known, NULL);
    fx_node_check_keys(group, (const char *const *)known->pdata, diagnostics);
    return plugin;
}

static void take_sizes(FxComponent *component, const FxPart *part) {
    component->sizes[FX_SCALAR] = 1;
    if (part && part->kind == FX_REGION) {
        component->sizes[FX_PER_UNIT] = ((const FxRegion *)part)->context.size;
        component->sizes[FX_PER_POOL] = ((const FxRegion *)part)->context.pools;
    } else if (part) {
        component->sizes[FX_PER_SENDER] = ((const FxProjection *)part)->store->view.senders;
        component->sizes[FX_PER_RECEIVER] = ((const FxProjection *)part)->store->view.receivers;
    }
}

static void add_variable(FxComponent *component, const fx_field *field, FxState *state) {
    g_autofree char *name = g_strconcat(component->name, ".", field->name, NULL);
    FxBlock *block = fx_state_add(state, name, field->flags & FX_BYTES ? FX_RAW_BYTES : FX_FLOATS,
                                  component->sizes[field->extent],
                                  field->flags & (FX_MEMORY | FX_SCRATCH), NULL);
    void **member = fx_component_member(component, field);
    block->initial = field->initial;
    block->home = field->extent == FX_ANY ? member : NULL;
    *member = block->data;
    fx_block_reset(block);
    g_ptr_array_add(component->blocks, block);
}

FxComponent *fx_component_new(FxNetwork *network, const FxPlugin *plugin, const FxNode *group,
                              const char *name, FxPart *part, FxState *state) {
    FxComponent *component = fx_network_alloc(network, FxComponent, 1);
    FxComponent **header =
        fx_network_own(network, fx_memory_new(FX_SELF_OFFSET + (gsize)plugin->self_size, 1), free);
    *header = component;
    *component = (FxComponent){
        .plugin = plugin,
        .self = (char *)header + FX_SELF_OFFSET,
        .live = fx_network_alloc(network, FxLiveParameter, plugin->field_count + 1),
        .network = network,
        .node = group,
        .name = fx_network_own(network, g_strdup(name), g_free),
        .part = part,
        .random = fx_state_stream(state, name),
        .blocks = fx_network_list(network),
        .inputs = fx_network_list(network),
        .sources = fx_network_array(network, sizeof(FxSource)),
        .read = fx_network_list(network),
        .uses = fx_network_list(network),
    };
    g_ptr_array_add(network->components, component);
    take_sizes(component, part);
    for (guint i = 0; i < plugin->field_count; i++) {
        if (plugin->fields[i].role == FX_ROLE_VARIABLE) {
            add_variable(component, &plugin->fields[i], state);
        }
    }
    if (part) {
        g_ptr_array_add(part->components, component);
    }
    if (!g_ptr_array_find(network->plugins, plugin, NULL)) {
        g_ptr_array_add(network->plugins, (gpointer)plugin);
    }
    return component;
}

/* Limits are compared as floats, so that a limit such as 0.1 admits itself. */
static gboolean in_range(const fx_field *field, float value) {
    return isfinite(value) && value >= (float)field->min && value <= (float)field->max;
}

static void bind_real(FxComponent *component, const fx_field *field, const FxNode *node) {
    FxNetwork *network = component->network;
    float *member = fx_component_member(component, field);
    FxValue value = {NULL, field->initial};
    const guint problems = fx_diagnostics_count(network->diagnostics);
    if (field->flags & FX_FIXED) {
        fx_params_real(network->params, node, -HUGE_VAL, HUGE_VAL, &value.constant,
                       network->diagnostics);
    } else {
        value = fx_compile_value(network, node, field->initial);
    }
    *member = (float)(value.expr ? field->initial : value.constant);
    if (value.expr) {
        component->live[component->live_count++] =
            (FxLiveParameter){member, value.expr, field, (float)MAX(field->min, -G_MAXFLOAT),
                              (float)MIN(field->max, G_MAXFLOAT)};
    } else if (node && problems == fx_diagnostics_count(network->diagnostics) &&
               !in_range(field, *member)) {
        fx_node_error(node, network->diagnostics, "is %g, but must be from %g to %g",
                      value.constant, field->min, field->max);
    }
}

static void bind_whole(FxComponent *component, const fx_field *field, const FxNode *node) {
    FxNetwork *network = component->network;
    int32_t *member = fx_component_member(component, field);
    if (field->role == FX_ROLE_INTEGER) {
        gint64 value = (gint64)field->initial;
        fx_params_integer(network->params, node, (gint64)MAX(field->min, G_MININT32),
                          (gint64)MIN(field->max, G_MAXINT32), &value, network->diagnostics);
        *member = (int32_t)value;
    } else if (field->role == FX_ROLE_FLAG) {
        gboolean value = field->initial != 0;
        fx_params_flag(network->params, node, &value, network->diagnostics);
        *member = value;
    } else {
        g_auto(GStrv) words = g_strsplit(field->text, "|", -1);
        *member = (int32_t)fx_find_word(network, node, (const char *const *)words, 0);
    }
}

/* The activity at the end of the projection that an input belongs to. */
static gboolean implied_vector(const FxComponent *component, guint32 extent, FxVector *vector) {
    if (!component->part) {
        return FALSE;
    }
    FxRegion *region = (FxRegion *)component->part;
    if (component->part->kind == FX_REGION) {
        *vector = (FxVector){region->context.activity, region->context.size, &region->part};
        return TRUE;
    }
    const FxProjection *projection = (FxProjection *)component->part;
    const gboolean sending = extent == FX_PER_SENDER || extent == FX_OF_SENDER;
    region = sending ? projection->from : projection->to;
    const guint32 first = sending ? projection->first_sender : projection->first;
    const guint32 size = component->sizes[sending ? FX_PER_SENDER : FX_PER_RECEIVER];
    *vector = (FxVector){region->context.activity + first, size, &region->part};
    return (sending || extent == FX_PER_RECEIVER || extent == FX_OF_RECEIVER) &&
           first + size <= region->context.size;
}

static void bind_input(FxComponent *component, const fx_field *field, const FxNode *node) {
    FxNetwork *network = component->network;
    const FxNode *where = node ? node : component->node;
    const char *text = node ? node->text : field->text;
    FxVector implied;
    FxVector vector;
    const gboolean has_side = implied_vector(component, field->extent, &implied);
    if (!fx_find_vector(network, text, where, has_side ? &implied : NULL, &vector)) {
        if (!node) {
            fx_node_error(where, network->diagnostics,
                          "%s '%s' reads \"%s\" as its '%s'; bind that key to another vector",
                          fx_kind_name(component->plugin->kind), component->plugin->name, text,
                          field->name);
        }
        return;
    }
    const guint32 wanted = component->sizes[field->extent];
    if (wanted && vector.size != wanted) {
        fx_node_error(where, network->diagnostics, "'%s' of %s needs %u values, but \"%s\" has %u",
                      field->name, component->name, wanted, text, vector.size);
        return;
    }
    fx_vector *member = fx_component_member(component, field);
    *member = (fx_vector){vector.values, vector.size};
    g_ptr_array_add(component->inputs, member);
    if (vector.part && vector.part->kind == FX_REGION) {
        const FxSource source = {field->name, vector.part};
        g_array_append_val(component->sources, source);
    }
}

static void bind_named(FxComponent *component, const fx_field *field, const FxNode *node) {
    FxNetwork *network = component->network;
    void *member = fx_component_member(component, field);
    if (field->role == FX_ROLE_TEXT) {
        *(const char **)member = node ? node->text : field->text;
    } else if (!node && (field->flags & FX_OPTIONAL)) {
        return;
    } else if (!node && (field->role != FX_ROLE_INPUT || !field->text)) {
        fx_node_require(component->node, field->name, network->diagnostics);
    } else if (field->role == FX_ROLE_INPUT) {
        bind_input(component, field, node);
    } else if (field->role == FX_ROLE_COLUMN) {
        network->outside.column(network->outside.user, node, member);
    } else {
        FxProjection *peer = (FxProjection *)fx_find_part(network, node->text, FX_PROJECTION, node);
        *(fx_synapses **)member = peer ? &peer->store->view : NULL;
    }
}

static gboolean is_complete(const FxComponent *component, const fx_field *field) {
    const gboolean wanted =
        !(field->flags & FX_OPTIONAL) || fx_node_get(component->node, field->name);
    const gboolean starts_with_pointer =
        field->role == FX_ROLE_INPUT || field->role == FX_ROLE_PEER;
    return !wanted || !starts_with_pointer || *(void **)fx_component_member(component, field);
}

gboolean fx_component_bind(FxComponent *component) {
    FxNetwork *network = component->network;
    const guint problems = fx_diagnostics_count(network->diagnostics);
    GPtrArray *outer_uses = network->uses;
    network->uses = component->uses;
    network->binding_rule = component->plugin->kind == FX_RULE;
    gboolean complete = TRUE;
    for (guint i = 0; i < component->plugin->field_count; i++) {
        const fx_field *field = &component->plugin->fields[i];
        const FxNode *node = fx_node_get(component->node, field->name);
        if (!is_setting(field)) {
            continue;
        }
        if (!node && field->flags & FX_REQUIRED) {
            fx_node_require(component->node, field->name, network->diagnostics);
        } else if (field->role == FX_ROLE_REAL) {
            bind_real(component, field, node);
        } else if (field->role <= FX_ROLE_CHOICE) {
            bind_whole(component, field, node);
        } else if (!node || fx_node_expect(node, FX_NODE_STRING, network->diagnostics)) {
            bind_named(component, field, node);
        }
        complete &= is_complete(component, field);
    }
    network->uses = outer_uses;
    network->binding_rule = FALSE;
    return complete && problems == fx_diagnostics_count(network->diagnostics);
}

gboolean fx_component_variable(const FxComponent *component, const char *name, FxVector *vector,
                               GPtrArray *known) {
    for (guint i = 0; i < component->plugin->field_count; i++) {
        const fx_field *field = &component->plugin->fields[i];
        if ((field->role != FX_ROLE_VARIABLE && field->role != FX_ROLE_PORT) ||
            field->extent == FX_ANY || field->flags & FX_SCRATCH) {
            continue;
        }
        if (g_str_equal(field->name, name)) {
            vector->values = *(float **)fx_component_member(component, field);
            vector->size = component->sizes[field->extent];
            g_ptr_array_add(component->read, fx_component_member(component, field));
            return TRUE;
        }
        if (known) {
            g_ptr_array_add(known, (gpointer)field->name);
        }
    }
    return FALSE;
}

void fx_component_reset(FxComponent *component, gboolean renew) {
    for (guint i = 0; i < component->blocks->len; i++) {
        FxBlock *block = component->blocks->pdata[i];
        if (block->flags == FX_ACTIVITY || (renew && block->flags == FX_MEMORY)) {
            fx_block_reset(block);
        }
    }
}

void fx_component_evaluate(FxComponent *component) {
    for (guint i = 0; i < component->live_count; i++) {
        const FxLiveParameter *live = &component->live[i];
        const float value = (float)fx_expr_value(live->expr);
        if (G_LIKELY(value >= live->min && value <= live->max)) {
            *live->member = value;
            continue;
        }
        /* A region that has run away is the likelier cause, and the one to name. */
        fx_network_check_activity(component->network);
        fx_network_fail(component->network, !isfinite(value),
                        "%s.%s became %g, but must be from %g to %g", component->name,
                        live->field->name, value, live->field->min, live->field->max);
    }
}
