#include "study/study.h"

#include "config/config.h"
#include "study/ablation.h"
#include "study/conditions.h"
#include "study/expect.h"
#include "study/settings.h"
#include "study/vary.h"

#include <string.h>

/* Keys that speak of the study as a whole, and those that each condition may set for itself. */
static const char *const study_keys[] = {"format",  "conditions", "vary",        "ablate", "only",
                                         "compare", "expect",     "skip_expect", NULL};
static const char *const condition_keys[] = {"title", "subjects", "seed", NULL};

void fx_note(GPtrArray *notes, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *note = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (notes && !g_ptr_array_find_with_equal_func(notes, note, g_str_equal, NULL)) {
        g_ptr_array_add(notes, g_steal_pointer(&note));
    }
}

void fx_read_title(const FxNode *config, char **title, FxDiagnostics *diagnostics) {
    const FxNode *node = fx_node_get(config, "title");
    if (fx_node_expect(node, FX_NODE_STRING, diagnostics)) {
        g_free(*title);
        *title = g_strdup(node->text);
    }
}

void fx_read_seed(const FxNode *config, guint64 *seed, FxDiagnostics *diagnostics) {
    const FxNode *node = fx_node_get(config, "seed");
    if (node && !(node->kind == FX_NODE_NUMBER &&
                  g_ascii_string_to_unsigned(node->text, 10, 0, G_MAXUINT64, seed, NULL))) {
        g_autoptr(FxParams) params = fx_params_new(config, diagnostics);
        gint64 value = 1;
        fx_params_integer(params, node, 0, G_MAXINT64, &value, diagnostics);
        *seed = (guint64)value;
    }
}

void fx_read_step(const FxParams *params, const FxNode *node, gint64 *step,
                  FxDiagnostics *diagnostics) {
    if (node && node->kind == FX_NODE_STRING && g_str_equal(node->text, "last")) {
        *step = FX_LAST_STEP;
    } else {
        fx_params_integer(params, node, 0, G_MAXINT64, step, diagnostics);
    }
}

void fx_study_check_keys(const FxNode *config, gboolean whole, FxDiagnostics *diagnostics) {
    const char *const *lists[] = {fx_model_keys, condition_keys, study_keys};
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (int list = 0; list < (whole ? 3 : 2); list++) {
        for (const char *const *key = lists[list]; *key; key++) {
            g_ptr_array_add(known, (gpointer)*key);
        }
    }
    for (guint i = 0; i < fx_node_count(config); i++) {
        const FxNode *node = fx_node_at(config, i);
        if (fx_node_get(fx_node_get(config, "params"), node->name) &&
            !g_ptr_array_find_with_equal_func(known, node->name, g_str_equal, NULL)) {
            fx_diagnostics_add(diagnostics, node->file, node->line,
                               "unknown key '%s'; did you mean 'params.%s'?", node->name,
                               node->name);
            g_ptr_array_add(known, node->name);
        }
    }
    g_ptr_array_add(known, NULL);
    fx_node_check_keys(config, (const char *const *)known->pdata, diagnostics);
}

static gboolean move_to_point(const FxStudy *study, guint point, FxNode *config, GPtrArray *notes,
                              FxDiagnostics *diagnostics) {
    gboolean varies_plugin = FALSE;
    for (guint i = 0; i < study->axes->len; i++) {
        varies_plugin |= g_str_has_suffix(((const FxAxis *)study->axes->pdata[i])->path, ".plugin");
    }
    g_autoptr(FxNode) before = varies_plugin ? fx_node_copy(config) : NULL;
    const gboolean sound = fx_grid_apply(study->axes, point, config, diagnostics);
    fx_settings_shed(config, before, study->loader, notes);
    return sound;
}

FxNode *fx_study_config(const FxStudy *study, const FxCondition *condition, GPtrArray *notes,
                        FxDiagnostics *diagnostics) {
    const guint problems = fx_diagnostics_count(diagnostics);
    g_autoptr(FxNode) config = fx_node_copy(study->base);
    /* The ablation comes last, so that a new rule takes over a varied rate. */
    if ((!condition->overlay || fx_config_overlay(config, condition->overlay, diagnostics)) &&
        move_to_point(study, condition->point, config, notes, diagnostics) && condition->ablation) {
        fx_ablation_apply(condition->ablation, config, study->loader, notes, diagnostics);
    }
    fx_study_check_keys(config, FALSE, diagnostics);
    return fx_diagnostics_count(diagnostics) == problems ? g_steal_pointer(&config) : NULL;
}

const FxCondition *fx_study_condition_at(const FxStudy *study, guint64 position) {
    guint low = 0;
    guint high = study->conditions->len;
    while (high - low > 1) {
        const guint middle = (low + high) / 2;
        *(((FxCondition *)study->conditions->pdata[middle])->first <= position ? &low : &high) =
            middle;
    }
    return study->conditions->pdata[low];
}

const FxSeries *fx_study_series(const FxStudy *study, const char *stage, const char *measure) {
    const FxSeries key = {.stage = (char *)stage, .measure = (char *)measure};
    return g_hash_table_lookup(study->series_by_name, &key);
}

gboolean fx_condition_reports(const FxCondition *condition, guint32 series) {
    for (guint i = 0; i < condition->series->len; i++) {
        if (g_array_index(condition->series, guint32, i) == series) {
            return TRUE;
        }
    }
    return FALSE;
}

gboolean fx_study_focuses_on(const FxStudy *study, const FxSeries *series) {
    const char *wanted = study->comparing.measure;
    g_autofree char *full_name = g_strconcat(series->stage, ".", series->measure, NULL);
    return !wanted || g_str_equal(wanted, series->measure) || g_str_equal(wanted, full_name);
}

static guint hash_series(gconstpointer key) {
    const FxSeries *series = key;
    return g_str_hash(series->stage) * 31 + g_str_hash(series->measure);
}

static gboolean same_series(gconstpointer a, gconstpointer b) {
    const FxSeries *left = a;
    const FxSeries *right = b;
    return g_str_equal(left->stage, right->stage) && g_str_equal(left->measure, right->measure);
}

static FxStudy *new_empty(const char *path, FxLoader *loader) {
    FxStudy *study = g_new(FxStudy, 1);
    *study = (FxStudy){
        .loader = loader,
        .path = g_strdup(path),
        .title = g_filename_display_basename(path),
        .seed = 1,
        .axes = g_ptr_array_new(),
        .ablations = g_ptr_array_new_with_free_func((GDestroyNotify)fx_ablation_free),
        .planned = g_ptr_array_new_with_free_func((GDestroyNotify)fx_condition_free),
        .conditions = g_ptr_array_new(),
        .series = g_ptr_array_new_with_free_func(g_free),
        .expectations = g_ptr_array_new_with_free_func((GDestroyNotify)fx_expectation_free),
        .plugins = g_ptr_array_new(),
        .files = g_ptr_array_new_with_free_func((GDestroyNotify)fx_node_free),
        .notes = g_ptr_array_new_with_free_func(g_free),
        .comparing = {.step = FX_LAST_STEP},
        .stamps = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
        .series_by_name = g_hash_table_new(hash_series, same_series),
        .strings = g_string_chunk_new(4096)};
    return study;
}

void fx_study_free(FxStudy *study) {
    if (!study) {
        return;
    }
    GPtrArray *const lists[] = {study->axes,       study->ablations, study->planned,
                                study->conditions, study->series,    study->expectations,
                                study->plugins,    study->files,     study->notes};
    for (gsize i = 0; i < G_N_ELEMENTS(lists); i++) {
        g_ptr_array_unref(lists[i]);
    }
    g_hash_table_unref(study->stamps);
    g_hash_table_unref(study->series_by_name);
    g_string_chunk_free(study->strings);
    g_clear_pointer(&study->root, fx_node_free);
    g_clear_pointer(&study->base, fx_node_free);
    g_free(study->path);
    g_free(study->title);
    g_free(study);
}

/* Reads the top level, and makes the base of every condition from the keys that are known. */
static void read_root(FxStudy *study, FxDiagnostics *diagnostics) {
    if (fx_node_count(study->root) == (fx_node_get(study->root, "format") != NULL)) {
        fx_node_error(study->root, diagnostics, "this config is empty");
    }
    fx_study_check_keys(study->root, TRUE, diagnostics);
    fx_params_check_used(study->root, diagnostics);
    fx_read_title(study->root, &study->title, diagnostics);
    fx_read_seed(study->root, &study->seed, diagnostics);
    study->base = fx_node_new(FX_NODE_GROUP, study->root);
    for (guint i = 0; i < fx_node_count(study->root); i++) {
        const FxNode *node = fx_node_at(study->root, i);
        if (g_strv_contains(fx_model_keys, node->name) ||
            g_strv_contains(condition_keys, node->name)) {
            fx_node_put(study->base, node->name, fx_node_copy(node));
        }
    }
    g_ptr_array_unref(study->axes);
    study->axes = fx_axes_read(fx_node_get(study->root, "vary"), diagnostics);
}

/* Where there is nothing to judge, all conditions stay, so that all are checked. */
static void keep_expected(FxStudy *study) {
    g_autoptr(GHashTable) needed = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < study->expectations->len; i++) {
        const FxExpectation *claim = study->expectations->pdata[i];
        if (fx_expectation_runs(claim)) {
            g_hash_table_add(needed, claim->pick.condition);
            g_hash_table_add(needed, claim->minus.condition);
        }
    }
    for (guint i = 0; g_hash_table_size(needed) && i < study->planned->len; i++) {
        FxCondition *condition = study->planned->pdata[i];
        condition->runs = g_hash_table_contains(needed, condition);
    }
}

FxStudy *fx_study_new(const FxRequest *request, FxLoader *loader, GError **error) {
    g_autoptr(FxDiagnostics) diagnostics = fx_diagnostics_new();
    g_autoptr(FxStudy) study = new_empty(request->config, loader);
    study->root = fx_config_load(request->config, fx_shipped_configs(), diagnostics);
    if (!study->root) {
        fx_diagnostics_check(diagnostics, error);
        return NULL;
    }
    fx_request_apply(request, study->root, loader, study->notes, diagnostics);
    read_root(study, diagnostics);
    fx_conditions_plan(study, diagnostics);
    if (study->planned->len) {
        fx_conditions_select(study, diagnostics);
        fx_expectations_read(study, diagnostics);
    }
    if (request->only_expected && fx_diagnostics_count(diagnostics) == 0) {
        keep_expected(study);
    }
    /* The survey goes ahead after problems, so that all of a file's are reported in one go. */
    fx_conditions_survey(study, request, diagnostics);
    if (fx_diagnostics_count(diagnostics) == 0) {
        fx_conditions_pair(study, diagnostics);
    }
    return fx_diagnostics_check(diagnostics, error) ? g_steal_pointer(&study) : NULL;
}
