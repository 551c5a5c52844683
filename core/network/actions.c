/* The steps that call actions, reset state and set signals. */
#include "network/component.h"
#include "network/names.h"
#include "network/phase.h"

#include <math.h>
#include <string.h>

#define MOST_REPEATS 1e15

guint64 fx_count(FxNetwork *network, const FxValue *value, const FxNode *node) {
    const double count = fx_value(value);
    if (G_LIKELY(count >= 0 && count <= MOST_REPEATS)) {
        return (guint64)(gint64)count;
    }
    g_autofree char *path = fx_node_path(node);
    fx_network_check_activity(network);
    fx_network_fail(network, !(count < 0), "%s became %g, which is no count", path, count);
    return 0;
}

FxValue fx_compile_count(FxNetwork *network, const FxNode *node, double absent) {
    const FxValue value = fx_compile_value(network, node, absent);
    if (node && !value.expr &&
        !(value.constant >= 0 && value.constant <= MOST_REPEATS &&
          value.constant == floor(value.constant))) {
        fx_node_error(node, network->diagnostics, "is %g, but must be a whole number from 0 to %g",
                      value.constant, MOST_REPEATS);
    }
    return value;
}

typedef struct {
    FxPart *part;
    FxComponent *component;
    const void *context;
    guint32 number;
    FxFeeds *feeds; /* or NULL */
} Call;

typedef struct {
    GPtrArray *calls, *settling;
    gboolean changes_weights;
} Calls;

static void make_call(const Call *call) {
    const FxPlugin *plugin = call->component->plugin;
    if (call->feeds) {
        fx_feeds_weigh(call->feeds);
        fx_feeds_gather(call->feeds);
    }
    void *self = fx_component_ready(call->component);
    if (plugin->kind == FX_REGION) {
        plugin->methods.region.act(self, call->context, call->number);
        if (((FxRegion *)call->part)->context.alive) {
            fx_region_silence_lost((FxRegion *)call->part);
        }
    } else if (plugin->kind == FX_PROJECTION) {
        plugin->methods.projection.act(self, call->context, call->number);
    } else if (plugin->kind == FX_RULE) {
        plugin->methods.rule.act(self, call->context, call->number);
    } else {
        plugin->methods.constraint.act(self, call->context, call->number);
    }
}

static void run_calls(void *data) {
    const Calls *calls = data;
    for (guint i = 0; i < calls->calls->len; i++) {
        const Call *call = calls->calls->pdata[i];
        if (call->part->live) {
            make_call(call);
        }
    }
    fx_constraints_settle(calls->settling);
}

static const void *context_of(const FxPart *part, const FxComponent *component) {
    if (part->kind == FX_REGION) {
        return &((const FxRegion *)part)->context;
    }
    const FxProjection *projection = (const FxProjection *)part;
    for (guint i = 0; i < projection->constraints->len; i++) {
        const FxConstraint *constraint = projection->constraints->pdata[i];
        if (constraint->component == component) {
            return &constraint->context;
        }
    }
    return component == projection->rule ? (const void *)&projection->rule_context
                                         : (const void *)&projection->context;
}

static void add_call(FxNetwork *network, FxPart *part, FxComponent *component,
                     const fx_field *action, Calls *calls) {
    Call *call = fx_network_alloc(network, Call, 1);
    *call = (Call){part, component, context_of(part, component), action->offset, NULL};
    FxRegion *region = part->kind == FX_REGION ? (FxRegion *)part : NULL;
    for (guint p = 0; region && p < region->port_count; p++) {
        if (!g_strcmp0(region->ports[p].name, action->text)) {
            call->feeds = fx_network_alloc(network, FxFeeds, 1);
            fx_feeds_init(call->feeds, network, region, &region->ports[p], NULL);
        }
    }
    for (guint i = 0; i < network->projections->len; i++) {
        const FxProjection *projection = network->projections->pdata[i];
        const gboolean regrows =
            projection->regrow && (projection->from == region || projection->to == region);
        if (regrows || &projection->part == part) {
            fx_constraints_collect(projection, calls->settling);
            calls->changes_weights = TRUE;
        }
    }
    fx_note_uses(network, component->uses);
    g_ptr_array_add(calls->calls, call);
}

/* Adds the calls that match, and the full name of every action to `known`. */
static void find_actions(FxNetwork *network, const GPtrArray *parts, const char *pattern,
                         Calls *calls, GPtrArray *known) {
    const char *dot = strrchr(pattern, '.');
    g_autofree char *owner = g_strndup(pattern, dot ? (gsize)(dot - pattern) : 0);
    for (guint i = 0; i < parts->len; i++) {
        FxPart *part = parts->pdata[i];
        for (guint k = 0; k < part->components->len; k++) {
            FxComponent *component = part->components->pdata[k];
            for (guint f = 0; f < component->plugin->field_count; f++) {
                const fx_field *field = &component->plugin->fields[f];
                if (field->role != FX_ROLE_ACTION) {
                    continue;
                }
                g_ptr_array_add(known, g_strconcat(part->name, ".", field->name, NULL));
                if (dot && g_str_equal(dot + 1, field->name) &&
                    fx_name_matches(owner, part->name)) {
                    add_call(network, part, component, field, calls);
                }
            }
        }
    }
}

FxOp fx_op_call(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    Calls *calls = fx_network_alloc(network, Calls, 1);
    *calls = (Calls){fx_network_list(network), fx_network_list(network), FALSE};
    const GPtrArray *names = fx_find_strings(network, node);
    for (guint i = 0; i < names->len; i++) {
        const FxNode *name = names->pdata[i];
        const guint before = calls->calls->len;
        g_autoptr(GPtrArray) known = g_ptr_array_new_with_free_func(g_free);
        find_actions(network, network->regions, name->text, calls, known);
        find_actions(network, network->projections, name->text, calls, known);
        if (calls->calls->len == before) {
            g_ptr_array_add(known, NULL);
            fx_node_unknown(name, network->diagnostics, "action", name->text,
                            (const char *const *)known->pdata);
        }
    }
    trial->changes_weights |= calls->changes_weights;
    return (FxOp){run_calls, calls};
}

static void run_reset(void *data) {
    const GPtrArray *parts = data;
    for (guint i = 0; i < parts->len; i++) {
        fx_part_reset(parts->pdata[i], FALSE);
    }
}

static void run_renew(void *data) {
    const GPtrArray *parts = data;
    for (guint i = 0; i < parts->len; i++) {
        fx_part_reset(parts->pdata[i], TRUE);
    }
}

FxOp fx_op_reset(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    (void)trial;
    return (FxOp){run_reset, fx_find_parts(network, node, 0, NULL, NULL)};
}

FxOp fx_op_renew(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    trial->changes_weights = TRUE;
    return (FxOp){run_renew, fx_find_parts(network, node, 0, NULL, NULL)};
}

/* The one without a signal ends the list. */
typedef struct {
    double *signal;
    FxValue value;
} Assignment;

static void run_set(void *data) {
    for (const Assignment *assignment = data; assignment->signal; assignment++) {
        *assignment->signal = fx_value(&assignment->value);
    }
}

FxOp fx_op_set(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    (void)trial;
    if (!fx_node_expect(node, FX_NODE_GROUP, network->diagnostics)) {
        return (FxOp){0};
    }
    Assignment *assignments = fx_network_alloc(network, Assignment, fx_node_count(node) + 1);
    for (guint i = 0; i < fx_node_count(node); i++) {
        const FxNode *child = fx_node_at(node, i);
        const FxBlock *signal = fx_find_signal(network, child->name, child);
        assignments[i] =
            (Assignment){signal ? signal->data : NULL, fx_compile_value(network, child, 0)};
    }
    return (FxOp){run_set, assignments};
}
