#include "protocol/stage.h"

#include "network/names.h"
#include "protocol/checkpoint.h"
#include "protocol/dataset.h"
#include "protocol/measure.h"

#include <math.h>

static const char *const TRIAL_KEYS[] = {"run",     "epochs", "trials", "order", "start", "chance",
                                         "measure", "track",  "every",  "then",  NULL};
static const char *const STAGE_KEYS[] = {"when",   "fork",   "keep",  "lesion", "freeze", "off",
                                         "repeat", "while",  "set",   "clear",  "make",   "stages",
                                         "on",     "report", "until", "load",   "save",   NULL};

static void compile_group(FxModel *model, const FxNode *group, FxStage *parent, GPtrArray *stages);

gboolean fx_stage_operand(const FxModel *model, const char *name, FxOperand *operand) {
    static const double unknown = 1;
    const gboolean is_pass = g_str_equal(name, "pass");
    if (!is_pass && !g_str_equal(name, "epoch")) {
        return FALSE;
    }
    for (const FxStage *stage = model->compiling; stage; stage = stage->parent) {
        if (is_pass ? stage->repeat_node != NULL : stage->trials != NULL) {
            operand->real = is_pass ? &stage->progress->pass : &stage->progress->epoch;
            return TRUE;
        }
    }
    operand->real = model->network->rehearsing ? &unknown : NULL;
    return model->network->rehearsing;
}

/* A count that is not known yet, or is faulty, may be anything. */
static gboolean is_known(const FxValue *count) {
    return !count->expr && count->constant >= 1 && count->constant <= G_MAXUINT32;
}

/* `trials` is NULL for a report, whose steps are passes. */
static FxSteps possible_steps(const FxModel *model, const FxStage *stage, const FxTrials *trials) {
    FxSteps steps = {1, 1};
    if (fx_node_get(model->network->config, "continue") || (trials && !is_known(&trials->length))) {
        return (FxSteps){INFINITY, 1};
    }
    if (trials) {
        const guint64 window =
            is_known(&trials->every) ? (guint64)trials->every.constant : trials->every.expr != NULL;
        steps = fx_steps_join((FxSteps){trials->length.constant, (guint64)trials->length.constant},
                              (FxSteps){0, window});
    }
    for (; stage; stage = stage->parent) {
        steps.last *= is_known(&stage->repeat) ? stage->repeat.constant : INFINITY;
    }
    return steps;
}

static void add_series(FxModel *model, const FxStage *stage, const char *measure,
                       const FxTrials *trials) {
    const char *step = !trials ? "pass" : trials->by_trials ? "trial" : "epoch";
    const FxSeriesInfo series = {stage->name, measure, step, possible_steps(model, stage, trials)};
    if (!model->network->rehearsing) {
        g_array_append_val(model->info.series, series);
    }
}

static fx_random *stream_for(FxModel *model, const FxStage *stage, const char *purpose) {
    g_autofree char *name = g_strconcat("protocol.", stage->name, "/", purpose, NULL);
    return fx_state_stream(model->network->streams, name);
}

/* Collects the columns that the trials read, and reports those that the stage cannot give. */
static void collect_items(FxModel *model, const FxStage *stage, const GPtrArray *uses,
                          GPtrArray *items) {
    FxNetwork *network = model->network;
    const FxDataset *dataset = items ? stage->dataset : NULL;
    for (guint i = 0; !network->rehearsing && i < uses->len; i++) {
        const FxUse *use = uses->pdata[i];
        if (!use->item || (items && g_ptr_array_find(items, use->item, NULL))) {
            continue;
        }
        const FxItem *here =
            dataset ? fx_item_of(dataset, dataset->table, use->item->name, use->where, model->items)
                    : NULL;
        if (here == use->item) {
            g_ptr_array_add(items, use->item);
        } else if (here) {
            fx_node_error(use->where, network->diagnostics,
                          "item.%s has %u values elsewhere, but %u in table '%s' of stage '%s'",
                          here->name, use->item->size, here->size, dataset->name, stage->name);
        } else if (!dataset && !(items && stage->table_failed)) {
            fx_node_error(use->where, network->diagnostics, "stage '%s' has no row for item.%s: %s",
                          stage->name, use->item->name,
                          items ? "give it a table with 'on'" : "only its trials and measures do");
        }
    }
}

static void compile_measures(FxModel *model, FxStage *stage) {
    FxTrials *trials = stage->trials;
    trials->measures = fx_find_measures(model, fx_node_get(stage->node, "measure"));
    trials->written = trials->measures->len;
    for (guint i = 0; i < trials->written; i++) {
        add_series(model, stage, ((const FxMeasure *)trials->measures->pdata[i])->name, trials);
    }
    const FxNode *track = fx_node_get(stage->node, "track");
    const GPtrArray *tracked = fx_find_measures(model, track);
    for (guint i = 0; i < tracked->len; i++) {
        if (!g_ptr_array_find(trials->measures, tracked->pdata[i], NULL)) {
            g_ptr_array_add(trials->measures, tracked->pdata[i]);
        }
    }
    trials->observed = fx_network_list(model->network);
    for (guint i = 0; i < model->measures->len; i++) {
        if (g_ptr_array_find(trials->measures, model->measures->pdata[i], NULL)) {
            g_ptr_array_add(trials->observed, model->measures->pdata[i]);
        }
    }
}

static void compile_schedule(FxModel *model, FxStage *stage) {
    static const char *const orders[] = {"fixed", "shuffled", "sampled", NULL};
    FxNetwork *network = model->network;
    FxTrials *trials = stage->trials;
    const FxNode *node = stage->node;
    trials->by_trials = fx_node_get(node, "trials") != NULL;
    if (trials->by_trials && fx_node_get(node, "epochs")) {
        fx_node_error(node, network->diagnostics, "has both 'epochs' and 'trials'; keep one");
    }
    trials->length_node = fx_node_get(node, trials->by_trials ? "trials" : "epochs");
    trials->length = fx_compile_count(network, trials->length_node, 1);
    trials->start_node = fx_node_get(node, "start");
    trials->start = fx_compile_count(network, trials->start_node, 0);
    trials->every_node = fx_node_get(node, "every");
    trials->every = fx_compile_count(network, trials->every_node, !trials->by_trials);
    trials->order = (FxOrder)fx_find_word(network, fx_node_get(node, "order"), orders, 0);
    if (trials->start_node && trials->order != FX_FIXED_ORDER) {
        fx_node_error(trials->start_node, network->diagnostics, "needs a fixed order");
    }
    trials->order_random = stream_for(model, stage, "order");
    trials->chance_random = stream_for(model, stage, "chance");
    trials->shuffled = fx_network_array(network, sizeof(guint32));
    trials->then = fx_op_set(network, fx_node_get(node, "then"), NULL);
}

static void compile_trials(FxModel *model, FxStage *stage) {
    FxNetwork *network = model->network;
    FxTrials *trials = stage->trials;
    compile_schedule(model, stage);
    GPtrArray *outer_uses = network->uses;
    g_autoptr(GPtrArray) uses = network->uses = g_ptr_array_new();
    trials->trial = fx_trial_compile(model, fx_node_get(stage->node, "run"));
    stage->changes_weights |= trials->trial.changes_weights;
    trials->has_chance = fx_node_get(stage->node, "chance") != NULL;
    trials->chance = fx_compile_value(network, fx_node_get(stage->node, "chance"), 1);
    if (!(trials->chance.constant >= 0 && trials->chance.constant <= 1)) {
        fx_node_error(fx_node_get(stage->node, "chance"), network->diagnostics,
                      "must be from 0 to 1");
    }
    compile_measures(model, stage);
    fx_recordings_attach(model, stage);
    network->uses = outer_uses;
    trials->items = fx_network_list(network);
    collect_items(model, stage, uses, trials->items);
    trials->columns = fx_network_alloc(network, const FxColumn *, trials->items->len + 1);
}

static void compile_reports(FxModel *model, FxStage *stage) {
    FxNetwork *network = model->network;
    const FxNode *reports = fx_node_get(stage->node, "report");
    if (!fx_node_expect(reports, FX_NODE_GROUP, network->diagnostics)) {
        return;
    }
    stage->report_count = fx_node_count(reports);
    stage->reports = fx_network_alloc(network, FxReport, stage->report_count + 1);
    for (guint i = 0; i < stage->report_count; i++) {
        const FxNode *node = fx_node_at(reports, i);
        stage->reports[i] = (FxReport){node->name, fx_compile_value(network, node, 0)};
        guint position = 0;
        if (stage->trials &&
            g_ptr_array_find(stage->trials->measures, fx_model_measure(model, node->name),
                             &position) &&
            position < stage->trials->written) {
            fx_node_error(node, network->diagnostics,
                          "the stage already writes a measure of this name");
        }
        add_series(model, stage, node->name, NULL);
    }
}

static void compile_inner(FxModel *model, FxStage *stage, const FxNode *inner) {
    FxNetwork *network = model->network;
    if (inner->kind == FX_NODE_STRING) {
        const FxNode *name = inner;
        const FxNode *procedures = fx_node_get(network->config, "procedures");
        if (!(inner = fx_node_get(procedures, name->text))) {
            g_autofree const char **known = fx_group_names(procedures);
            fx_node_unknown(name, network->diagnostics, "procedure", name->text, known);
            return;
        }
        for (const FxStage *outer = stage; outer->parent; outer = outer->parent) {
            if (outer->node->parent == inner) {
                fx_node_error(name, network->diagnostics, "procedure '%s' includes itself",
                              name->text);
                return;
            }
        }
        g_hash_table_add(model->compiled, (gpointer)inner);
    }
    compile_group(model, inner, stage, stage->stages);
    for (guint i = 0; i < stage->stages->len; i++) {
        stage->changes_weights |= ((const FxStage *)stage->stages->pdata[i])->changes_weights;
    }
}

static void compile_fork(FxModel *model, FxStage *stage) {
    FxNetwork *network = model->network;
    gboolean forks = FALSE;
    fx_params_flag(network->params, fx_node_get(stage->node, "fork"), &forks, network->diagnostics);
    stage->kept = fx_network_list(network);
    const GPtrArray *names = fx_find_strings(network, fx_node_get(stage->node, "keep"));
    for (guint i = 0; i < names->len; i++) {
        const FxNode *name = names->pdata[i];
        fx_node_require(stage->node, "fork", network->diagnostics);
        g_ptr_array_add(stage->kept, fx_find_signal(network, name->text, name));
    }
    if (forks) {
        stage->fork = fx_fork_new(network, stage->changes_weights);
        if (!network->rehearsing) {
            fx_network_claim(network, stage->node,
                             fx_state_bytes(network->state) +
                                 (stage->changes_weights ? network->store_bytes : 0));
        }
        stage->changes_weights = FALSE;
    }
}

/* Says whether the stage runs trials. */
static gboolean check_keys(const FxNode *node, FxDiagnostics *diagnostics) {
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_addv(builder, (const char **)TRIAL_KEYS);
    g_strv_builder_addv(builder, (const char **)STAGE_KEYS);
    g_auto(GStrv) known = g_strv_builder_end(builder);
    fx_node_check_keys(node, (const char *const *)known, diagnostics);
    const gboolean holds_stages = fx_node_get(node, "stages") != NULL;
    gboolean runs = fx_node_get(node, "on") != NULL;
    for (guint i = 0; TRIAL_KEYS[i]; i++) {
        const FxNode *key = fx_node_get(node, TRIAL_KEYS[i]);
        runs |= key != NULL;
        if (key && holds_stages) {
            fx_node_error(key, diagnostics, "belongs in one of the stages inside this one");
        }
    }
    runs = runs && !holds_stages;
    if (!fx_node_get(node, "repeat") &&
        (fx_node_get(node, "while") ||
         (fx_node_get(node, "until") && !fx_node_get(node, "epochs") &&
          !fx_node_get(node, "trials")))) {
        fx_node_error(node, diagnostics,
                      "a loop needs 'repeat' (or, for 'until', 'epochs') as its bound");
    }
    return runs;
}

static void compile_keys(FxModel *model, FxStage *stage) {
    FxNetwork *network = model->network;
    const FxNode *node = stage->node;
    /* These two come before the stage's first pass, so `pass` in them is that of a stage outside.
     */
    stage->when = fx_compile_value(network, fx_node_get(node, "when"), 1);
    stage->repeat = fx_compile_count(network, fx_node_get(node, "repeat"), 1);
    stage->repeat_node = fx_node_get(node, "repeat");
    stage->before = fx_compile_value(network, fx_node_get(node, "while"), 1);
    stage->after = fx_compile_value(network, fx_node_get(node, "until"), 0);
    stage->lesioned = fx_find_parts(network, fx_node_get(node, "lesion"), 0, NULL, NULL);
    stage->frozen = fx_find_parts(network, fx_node_get(node, "freeze"), 0, NULL, NULL);
    stage->off = fx_find_parts(network, fx_node_get(node, "off"), 0, NULL, NULL);
    stage->cleared = fx_find_datasets(model, fx_node_get(node, "clear"), FX_FROM_CAPTURE);
    stage->made = fx_find_datasets(model, fx_node_get(node, "make"), FX_FROM_TASK);
    stage->set = fx_op_set(network, fx_node_get(node, "set"), NULL);
    const FxNode *on = fx_node_get(node, "on");
    if (fx_node_expect(on, FX_NODE_STRING, network->diagnostics)) {
        stage->dataset = fx_find_dataset(model, on->text, on);
        stage->table_failed = !stage->dataset;
    }
    if (stage->trials) {
        compile_trials(model, stage);
    } else {
        fx_recordings_attach(model, stage);
    }
    if (fx_node_get(node, "stages")) {
        compile_inner(model, stage, fx_node_get(node, "stages"));
    }
    compile_reports(model, stage);
    fx_checkpoints_compile(model, stage);
    compile_fork(model, stage);
}

static FxStage *compile_stage(FxModel *model, const FxNode *node, FxStage *parent) {
    FxNetwork *network = model->network;
    FxStage *stage = fx_network_alloc(network, FxStage, 1);
    stage->name = fx_network_own(
        network, parent ? g_strconcat(parent->name, ".", node->name, NULL) : g_strdup(node->name),
        g_free);
    stage->node = node;
    stage->parent = parent;
    stage->dataset = parent ? parent->dataset : NULL;
    stage->table_failed = parent && parent->table_failed;
    stage->stages = fx_network_list(network);
    stage->interventions = fx_network_list(network);
    g_autofree char *name = g_strconcat("protocol.", stage->name, "/", NULL);
    g_autofree char *block = g_strconcat("progress/", stage->name, NULL);
    stage->progress = fx_state_add(network->streams, block, FX_DOUBLES,
                                   sizeof(FxProgress) / sizeof(double), FX_MEMORY, NULL)
                          ->data;
    if (check_keys(node, network->diagnostics)) {
        stage->trials = fx_network_alloc(network, FxTrials, 1);
    }

    GPtrArray *outer_uses = network->uses;
    const char *outer_name = network->stream_name;
    g_autoptr(GPtrArray) uses = network->uses = g_ptr_array_new();
    network->stream_name = name;
    model->compiling = stage;
    compile_keys(model, stage);
    collect_items(model, stage, uses, NULL);
    model->compiling = parent;
    network->stream_name = outer_name;
    network->uses = outer_uses;
    return stage;
}

static void compile_group(FxModel *model, const FxNode *group, FxStage *parent, GPtrArray *stages) {
    FxNetwork *network = model->network;
    guint depth = 0;
    for (const FxStage *outer = parent; outer; outer = outer->parent) {
        depth++;
    }
    if (!fx_node_expect(group, FX_NODE_GROUP, network->diagnostics)) {
        return;
    }
    for (guint i = 0; i < fx_node_count(group); i++) {
        const FxNode *node = fx_node_at(group, i);
        if (fx_node_expect(node, FX_NODE_GROUP, network->diagnostics) &&
            fx_model_has_room(model, node, depth)) {
            g_ptr_array_add(stages, compile_stage(model, node, parent));
        }
    }
}

void fx_stages_compile(FxModel *model) {
    FxNetwork *network = model->network;
    network->streams = model->state;
    compile_group(model, fx_node_get(network->config, "protocol"), NULL, model->stages);

    /* What nothing uses is compiled only for its mistakes, and leaves no state in the model. */
    network->rehearsing = TRUE;
    network->streams = fx_network_own(network, fx_state_new(), (GDestroyNotify)fx_state_free);
    const FxNode *procedures = fx_network_section(network, "procedures");
    for (guint i = 0; i < fx_node_count(procedures); i++) {
        const FxNode *procedure = fx_node_at(procedures, i);
        if (g_hash_table_add(model->compiled, (gpointer)procedure)) {
            compile_group(model, procedure, NULL, fx_network_list(network));
        }
    }
    fx_trials_check_unused(model);
    network->rehearsing = FALSE;
    network->streams = model->state;
}

gboolean fx_stage_holds(const FxStage *stage, const FxStage *inner) {
    while (inner && inner != stage) {
        inner = inner->parent;
    }
    return inner != NULL;
}

static FxStage *search(const GPtrArray *stages, const char *path, GPtrArray *known) {
    for (guint i = 0; i < stages->len; i++) {
        FxStage *stage = stages->pdata[i];
        g_ptr_array_add(known, (gpointer)stage->name);
        FxStage *found =
            g_str_equal(stage->name, path) ? stage : search(stage->stages, path, known);
        if (found) {
            return found;
        }
    }
    return NULL;
}

FxStage *fx_find_stage(FxModel *model, const FxNode *path) {
    if (!fx_node_expect(path, FX_NODE_STRING, model->network->diagnostics)) {
        return NULL;
    }
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    FxStage *stage = search(model->stages, path->text, known);
    if (!stage) {
        g_ptr_array_add(known, NULL);
        fx_node_unknown(path, model->network->diagnostics, "stage", path->text,
                        (const char *const *)known->pdata);
    }
    return stage;
}
