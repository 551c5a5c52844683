/* The steps that run rules: at once, or from tags that are committed later. */
#include "network/component.h"
#include "network/init.h"
#include "network/names.h"
#include "network/op.h"

typedef struct {
    FxNetwork *network;
    const GPtrArray *projections;
    GPtrArray *settling;
} Learning;

static inline void apply_rule(FxProjection *projection) {
    FxStore *store = projection->store;
    if (store->locked || store->owner->locked) {
        return;
    }
    for (guint i = 0; store->owner->limited && i < store->owner->user_count; i++) {
        fx_component_ready(fx_component_of(store->owner->users[i].self));
    }
    projection->rule->plugin->methods.rule.learn(fx_component_ready(projection->rule),
                                                 &projection->rule_context);
    if (G_UNLIKELY(store->owner->short_of_memory)) {
        fx_network_check_all(projection->rule->network);
    }
}

/* Learning goes to the banks that carried this trial's activity. If none did, as when both ends
 * are clamped, it goes to those that are open now. */
static void read_unused_gates(const FxNetwork *network, const FxProjection *projection) {
    const fx_vector *gate = projection->layout.gate;
    FxStore *store = projection->store;
    if (gate && store->owner == store && projection->gated_trial != network->trial) {
        store->version += network->kernels->keep(store->gates, gate->values, gate->size);
    }
}

static void run_learn(void *data) {
    const Learning *learning = data;
    for (guint i = 0; i < learning->projections->len; i++) {
        read_unused_gates(learning->network, learning->projections->pdata[i]);
        apply_rule(learning->projections->pdata[i]);
    }
    if (learning->settling->len) {
        fx_constraints_settle(learning->settling);
    }
    learning->network->busy = NULL;
}

/* A tag is the gates, then each input of the rule. */
static void add_tag(FxNetwork *network, FxProjection *projection) {
    const gsize used = projection->tags->count;
    if (used + projection->tag_size <= projection->tags->capacity) {
        projection->tags->count += projection->tag_size;
    } else if (!fx_block_resize(projection->tags, used + projection->tag_size)) {
        fx_network_fail(network, FALSE,
                        "the tags of '%s' outgrew the memory; commit or discard them",
                        projection->part.name);
        return;
    }
    float *tag = projection->tag_values + used;
    fx_copy_floats(tag, projection->store->gates, projection->store->view.banks);
    tag += projection->store->view.banks;
    for (guint i = 0; i < projection->rule->inputs->len; i++) {
        const fx_vector *input = projection->rule->inputs->pdata[i];
        fx_copy_floats(tag, input->values, input->size);
        tag += input->size;
    }
}

static void run_tag(void *data) {
    const Learning *learning = data;
    for (guint i = 0; i < learning->projections->len; i++) {
        FxProjection *projection = learning->projections->pdata[i];
        if (!projection->store->locked) {
            read_unused_gates(learning->network, projection);
            add_tag(learning->network, projection);
        }
    }
}

static void apply_tag(FxProjection *projection, float *tag) {
    const GPtrArray *inputs = projection->rule->inputs;
    float *gates = projection->store->gates;
    projection->store->gates = tag;
    tag += projection->store->view.banks;
    for (guint i = 0; i < inputs->len; i++) {
        fx_vector *input = inputs->pdata[i];
        projection->bound[i] = input->values;
        input->values = tag;
        tag += input->size;
    }
    apply_rule(projection);
    for (guint i = 0; i < inputs->len; i++) {
        ((fx_vector *)inputs->pdata[i])->values = projection->bound[i];
    }
    projection->store->gates = gates;
}

static void run_discard(void *data) {
    const Learning *learning = data;
    for (guint i = 0; i < learning->projections->len; i++) {
        ((FxProjection *)learning->projections->pdata[i])->tags->count = 0;
    }
}

/* Each round of tags is settled before the next, as if it had been learnt on its own. */
static void run_commit(void *data) {
    const Learning *learning = data;
    for (gsize round = 0;; round++) {
        gboolean any = FALSE;
        for (guint i = 0; i < learning->projections->len; i++) {
            FxProjection *projection = learning->projections->pdata[i];
            if ((round + 1) * projection->tag_size <= projection->tags->count) {
                apply_tag(projection, projection->tag_values + round * projection->tag_size);
                any = TRUE;
            }
        }
        if (!any) {
            break;
        }
        fx_constraints_settle(learning->settling);
    }
    learning->network->busy = NULL;
    run_discard(data);
}

/* A rule that could not be built has had its report. */
static gboolean has_rule(const FxPart *part) { return fx_node_get(part->node, "rule") != NULL; }

static void check_phases(FxNetwork *network, const FxProjection *projection, const FxNode *step,
                         const FxTrialSoFar *trial) {
    const FxComponent *rule = projection->rule;
    for (guint i = 0; !network->rehearsing && i < rule->uses->len; i++) {
        const FxUse *use = rule->uses->pdata[i];
        if (!use->snapshot || g_ptr_array_find(trial->phases, use->snapshot, NULL)) {
            continue;
        }
        g_autofree const char **taken = g_new0(const char *, trial->phases->len + 1);
        for (guint k = 0; k < trial->phases->len; k++) {
            taken[k] = ((const FxSnapshot *)trial->phases->pdata[k])->name;
        }
        g_autofree char *suggestion = fx_suggest(use->snapshot->name, taken);
        fx_node_error(use->where, network->diagnostics,
                      "rule '%s' on projection '%s' needs phase '%s', which its trial has not "
                      "taken when it learns at %s:%d%s",
                      rule->plugin->name, projection->part.name, use->snapshot->name, step->file,
                      step->line, suggestion);
    }
}

static void allow_tags(FxNetwork *network, FxProjection *projection) {
    if (projection->tags) {
        return;
    }
    const GPtrArray *inputs = projection->rule->inputs;
    projection->tags =
        fx_part_add_block(&projection->part, network, "rule.host.tags", 0, FX_MEMORY, NULL);
    projection->tags->home = &projection->tag_values;
    projection->tag_values = projection->tags->data;
    projection->bound = fx_network_alloc(network, const float *, inputs->len + 1);
    projection->tag_size = projection->store->view.banks;
    for (guint i = 0; i < inputs->len; i++) {
        projection->tag_size += ((const fx_vector *)inputs->pdata[i])->size;
    }
}

static FxOp compile(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial,
                    void (*run)(void *)) {
    Learning *learning = fx_network_alloc(network, Learning, 1);
    *learning = (Learning){network, fx_find_parts(network, node, FX_PROJECTION, has_rule, "rule"),
                           fx_network_list(network)};
    for (guint i = 0; i < learning->projections->len; i++) {
        FxProjection *projection = learning->projections->pdata[i];
        if (!projection->rule) {
            continue;
        }
        if (run != run_learn) {
            allow_tags(network, projection);
        }
        if (run == run_learn || run == run_tag) {
            projection->learns |= !network->rehearsing;
            check_phases(network, projection, node, trial);
            for (guint k = 1; k < projection->part.components->len; k++) {
                fx_note_uses(network, ((FxComponent *)projection->part.components->pdata[k])->uses);
            }
        }
        fx_constraints_collect(projection, learning->settling);
    }
    trial->changes_weights |= run == run_learn || run == run_commit;
    return (FxOp){run, learning};
}

FxOp fx_op_learn(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    return compile(network, node, trial, run_learn);
}

FxOp fx_op_tag(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    return compile(network, node, trial, run_tag);
}

FxOp fx_op_commit(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    return compile(network, node, trial, run_commit);
}

FxOp fx_op_discard(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    return compile(network, node, trial, run_discard);
}

/* `pairs` holds each receiving projection, then the one that it copies. */
static void run_copy(void *data) {
    const GPtrArray *pairs = data;
    for (guint i = 0; i + 1 < pairs->len; i += 2) {
        FxProjection *to = pairs->pdata[i];
        const FxProjection *from = pairs->pdata[i + 1];
        const fx_synapses *view = &to->store->view;
        FxNetwork *network = to->part.component->network;
        if (to->store->locked) {
            continue;
        }
        g_autofree float *matrix =
            g_try_malloc_n((gsize)view->banks * view->receivers, view->senders * sizeof(float));
        if (!matrix) {
            fx_network_fail(network, FALSE, "there is not enough memory to copy '%s'",
                            from->part.name);
            return;
        }
        fx_store_export(from->store, matrix);
        if (!fx_projection_import(to, matrix)) {
            fx_network_fail(network, FALSE, "'%s' has weights where '%s' has no synapse",
                            from->part.name, to->part.name);
        }
    }
}

FxOp fx_op_copy(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial) {
    GPtrArray *pairs = fx_network_list(network);
    const gboolean is_group = fx_node_expect(node, FX_NODE_GROUP, network->diagnostics);
    for (guint i = 0; is_group && i < fx_node_count(node); i++) {
        const FxNode *pair = fx_node_at(node, i);
        FxProjection *to = (FxProjection *)fx_find_part(network, pair->name, FX_PROJECTION, pair);
        FxProjection *from =
            fx_node_expect(pair, FX_NODE_STRING, network->diagnostics)
                ? (FxProjection *)fx_find_part(network, pair->text, FX_PROJECTION, pair)
                : NULL;
        if (!to || !from) {
            continue;
        }
        const fx_synapses *a = &to->store->view;
        const fx_synapses *b = &from->store->view;
        if (a->senders != b->senders || a->receivers != b->receivers || a->banks != b->banks ||
            to->store->owner != to->store) {
            fx_node_error(pair, network->diagnostics,
                          "'%s' must have weights of its own, of the same size as those of '%s'",
                          pair->name, pair->text);
        }
        g_ptr_array_add(pairs, to);
        g_ptr_array_add(pairs, from);
    }
    trial->changes_weights = TRUE;
    return (FxOp){run_copy, pairs};
}
