#include "protocol/trial.h"

#include "network/names.h"
#include "protocol/dataset.h"
#include "protocol/measure.h"

typedef struct {
    FxModel *model;
    FxTrialSoFar so_far;
    GPtrArray *open; /* the named trials being written out */
    guint depth;
} Compiler;

/* A step with `when` or `repeat`. */
typedef struct {
    const FxModel *model;
    const FxOp *body;
    const FxNode *repeat_node;
    FxValue when, repeat, before, after;
} Control;

static const char *const PHASE_KEYS[] = {"clamp", "update", "together", "cycles",
                                         "gain",  "share",  "phase",    NULL};
static const char *const CONTROL_KEYS[] = {"when", "repeat", "while", "until", NULL};
static const char *const OWN_KEYS[] = {"measure", "capture", "steps", NULL};
static const struct {
    const char *key;
    FxOp (*compile)(FxNetwork *, const FxNode *, FxTrialSoFar *);
} NETWORK_KEYS[] = {
    {"reset", fx_op_reset}, {"renew", fx_op_renew},   {"learn", fx_op_learn},
    {"tag", fx_op_tag},     {"commit", fx_op_commit}, {"discard", fx_op_discard},
    {"call", fx_op_call},   {"set", fx_op_set},       {"copy", fx_op_copy},
};

static void compile_steps(Compiler *compiler, const FxNode *node, GArray *ops);

static void run_measures(void *data) {
    const GPtrArray *measures = data;
    for (guint i = 0; i < measures->len; i++) {
        fx_measure_take(measures->pdata[i]);
    }
}

static void run_captures(void *data) {
    const GPtrArray *datasets = data;
    for (guint i = 0; i < datasets->len; i++) {
        fx_dataset_capture(datasets->pdata[i]);
    }
}

static void run_when(void *data) {
    const Control *control = data;
    if (fx_value(&control->when) != 0) {
        fx_ops_run(control->body);
    }
}

static void run_loop(void *data) {
    const Control *control = data;
    if (fx_value(&control->when) == 0) {
        return;
    }
    guint64 left = fx_count(control->model->network, &control->repeat, control->repeat_node);
    for (; left && fx_value(&control->before) != 0; left--) {
        fx_ops_run(control->body);
        if (fx_value(&control->after) != 0 || fx_model_halted(control->model)) {
            break;
        }
    }
}

static FxOp compile_key(Compiler *compiler, const FxNode *node) {
    FxModel *model = compiler->model;
    for (guint i = 0; i < G_N_ELEMENTS(NETWORK_KEYS); i++) {
        if (g_str_equal(node->name, NETWORK_KEYS[i].key)) {
            return NETWORK_KEYS[i].compile(model->network, node, &compiler->so_far);
        }
    }
    if (g_str_equal(node->name, "measure")) {
        return (FxOp){run_measures, fx_find_measures(model, node)};
    }
    if (!g_str_equal(node->name, "capture")) {
        return (FxOp){0};
    }
    GPtrArray *datasets = fx_find_datasets(model, node, FX_FROM_CAPTURE);
    for (guint i = 0; i < datasets->len; i++) {
        fx_note_uses(model->network, ((const FxDataset *)datasets->pdata[i])->uses);
    }
    return (FxOp){run_captures, datasets};
}

static void check_keys(const FxNode *step, FxDiagnostics *diagnostics) {
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_addv(builder, (const char **)PHASE_KEYS);
    g_strv_builder_addv(builder, (const char **)CONTROL_KEYS);
    g_strv_builder_addv(builder, (const char **)OWN_KEYS);
    for (guint i = 0; i < G_N_ELEMENTS(NETWORK_KEYS); i++) {
        g_strv_builder_add(builder, NETWORK_KEYS[i].key);
    }
    g_auto(GStrv) known = g_strv_builder_end(builder);
    fx_node_check_keys(step, (const char *const *)known, diagnostics);
}

static void compile_body(Compiler *compiler, const FxNode *step, GArray *ops) {
    gboolean phased = FALSE;
    for (guint i = 0; i < fx_node_count(step); i++) {
        const FxNode *node = fx_node_at(step, i);
        FxOp op = {0};
        if (g_str_equal(node->name, "steps")) {
            compile_steps(compiler, node, ops);
        } else if (!g_strv_contains(PHASE_KEYS, node->name)) {
            op = compile_key(compiler, node);
        } else if (!phased) {
            phased = TRUE;
            op = fx_op_phase(compiler->model->network, step, &compiler->so_far);
        }
        if (op.run) {
            g_array_append_val(ops, op);
        }
    }
}

static void compile_step(Compiler *compiler, const FxNode *step, GArray *ops) {
    FxNetwork *network = compiler->model->network;
    check_keys(step, network->diagnostics);
    Control *control = fx_network_alloc(network, Control, 1);
    control->model = compiler->model;
    control->repeat_node = fx_node_get(step, "repeat");
    control->when = fx_compile_value(network, fx_node_get(step, "when"), 1);
    control->repeat = fx_compile_count(network, control->repeat_node, 1);
    control->before = fx_compile_value(network, fx_node_get(step, "while"), 1);
    control->after = fx_compile_value(network, fx_node_get(step, "until"), 0);
    if (!control->repeat_node && (fx_node_get(step, "while") || fx_node_get(step, "until"))) {
        fx_node_error(step, network->diagnostics, "a loop needs 'repeat' as its bound");
    }
    const gboolean settled = !control->when.expr;
    if (!control->repeat_node && settled && control->when.constant != 0) {
        compile_body(compiler, step, ops);
        return;
    }
    GArray *body = fx_network_array(network, sizeof(FxOp));
    compile_body(compiler, step, body);
    control->body = &g_array_index(body, FxOp, 0);
    if (!settled || control->when.constant != 0) {
        const FxOp op = {control->repeat_node ? run_loop : run_when, control};
        g_array_append_val(ops, op);
    }
}

static void compile_named(Compiler *compiler, const FxNode *name, GArray *ops) {
    FxModel *model = compiler->model;
    const FxNode *trials = fx_node_get(model->network->config, "trials");
    const FxNode *trial = fx_node_get(trials, name->text);
    if (!trial) {
        g_autofree const char **known = fx_group_names(trials);
        fx_node_unknown(name, model->network->diagnostics, "trial", name->text, known);
    } else if (g_ptr_array_find(compiler->open, trial, NULL)) {
        fx_node_error(name, model->network->diagnostics, "trial '%s' includes itself", name->text);
    } else {
        g_hash_table_add(model->compiled, (gpointer)trial);
        g_ptr_array_add(compiler->open, (gpointer)trial);
        compile_steps(compiler, trial, ops);
        g_ptr_array_remove(compiler->open, (gpointer)trial);
    }
}

static void compile_steps(Compiler *compiler, const FxNode *node, GArray *ops) {
    if (!fx_model_has_room(compiler->model, node, compiler->depth / 2)) {
        return;
    }
    compiler->depth++;
    if (node->kind == FX_NODE_STRING) {
        compile_named(compiler, node, ops);
    } else if (node->kind == FX_NODE_GROUP) {
        compile_step(compiler, node, ops);
    } else if (fx_node_expect(node, FX_NODE_LIST, compiler->model->network->diagnostics)) {
        for (guint i = 0; i < fx_node_count(node); i++) {
            compile_steps(compiler, fx_node_at(node, i), ops);
        }
    }
    compiler->depth--;
}

FxTrial fx_trial_compile(FxModel *model, const FxNode *node) {
    g_autoptr(GPtrArray) phases = g_ptr_array_new();
    g_autoptr(GPtrArray) open = g_ptr_array_new();
    Compiler compiler = {model, {phases, FALSE}, open, 0};
    GArray *ops = fx_network_array(model->network, sizeof(FxOp));
    if (node) {
        compile_steps(&compiler, node, ops);
    }
    return (FxTrial){&g_array_index(ops, FxOp, 0), compiler.so_far.changes_weights};
}

void fx_trials_check_unused(FxModel *model) {
    const FxNode *trials = fx_network_section(model->network, "trials");
    for (guint i = 0; i < fx_node_count(trials); i++) {
        const FxNode *trial = fx_node_at(trials, i);
        if (g_hash_table_add(model->compiled, (gpointer)trial)) {
            fx_trial_compile(model, trial);
        }
    }
}
