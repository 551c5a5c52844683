#include "study/conditions.h"

#include "config/config.h"
#include "config/params.h"
#include "study/ablation.h"
#include "study/edit.h"
#include "study/vary.h"

#include <string.h>

void fx_condition_free(FxCondition *condition) {
    g_free(condition->name);
    g_free(condition->title);
    g_free(condition->folder);
    if (condition->series) {
        g_array_unref(condition->series);
    }
    g_free(condition);
}

static char *condition_name(const FxStudy *study, const FxCondition *condition) {
    g_autofree char *point = fx_grid_name(study->axes, condition->point);
    const char *parts[] = {condition->overlay ? condition->group : "",
                           condition->ablation ? condition->ablation->label : "", point};
    GString *name = g_string_new(NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        g_string_append(name, name->len && parts[i][0] ? ":" : "");
        g_string_append(name, parts[i]);
    }
    g_string_append(name, name->len ? "" : condition->group);
    return g_string_free(name, FALSE);
}

static gboolean plan_group(FxStudy *study, const FxNode *overlay, FxDiagnostics *diagnostics) {
    g_autoptr(GPtrArray) ablations = g_ptr_array_new();
    const FxNode *ablate = fx_node_get(study->root, "ablate");
    if (ablate) {
        g_autoptr(FxNode) config = fx_node_copy(study->base);
        if (!overlay || fx_config_overlay(config, overlay, diagnostics)) {
            fx_ablations_read(ablate, config, ablations, diagnostics);
        }
        g_ptr_array_extend(study->ablations, ablations, NULL, NULL);
    }
    g_ptr_array_insert(ablations, 0, NULL);

    const guint points = fx_grid_size(study->axes);
    if (study->planned->len + (guint64)ablations->len * points > FX_MOST_CONDITIONS) {
        fx_diagnostics_add(diagnostics, study->path, 0, "the study has more than %d conditions",
                           FX_MOST_CONDITIONS);
        return FALSE;
    }
    for (guint i = 0; i < ablations->len * points; i++) {
        FxCondition *condition = g_new(FxCondition, 1);
        *condition = (FxCondition){.group = overlay ? overlay->name : "baseline",
                                   .overlay = overlay,
                                   .ablation = ablations->pdata[i / points],
                                   .point = i % points};
        condition->name = condition_name(study, condition);
        g_ptr_array_add(study->planned, condition);
    }
    return TRUE;
}

void fx_conditions_plan(FxStudy *study, FxDiagnostics *diagnostics) {
    const FxNode *groups = fx_node_get(study->root, "conditions");
    if (!fx_node_expect(groups, FX_NODE_GROUP, diagnostics) || fx_node_count(groups) == 0) {
        plan_group(study, NULL, diagnostics);
        groups = NULL;
    }
    for (guint i = 0; i < fx_node_count(groups); i++) {
        const FxNode *overlay = fx_node_at(groups, i);
        if (fx_node_expect(overlay, FX_NODE_GROUP, diagnostics) &&
            !plan_group(study, overlay, diagnostics)) {
            return;
        }
    }
    g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < study->planned->len; i++) {
        const FxCondition *condition = study->planned->pdata[i];
        if (!g_hash_table_add(names, condition->name)) {
            fx_diagnostics_add(diagnostics, study->path, 0, "two conditions are named '%s'",
                               condition->name);
        }
    }
}

FxCondition *fx_conditions_find(const GPtrArray *conditions, const FxNode *name,
                                FxDiagnostics *diagnostics) {
    if (!fx_node_expect(name, FX_NODE_STRING, diagnostics)) {
        return NULL;
    }
    g_autofree const char **names = g_new0(const char *, conditions->len + 1);
    for (guint i = 0; i < conditions->len; i++) {
        FxCondition *condition = conditions->pdata[i];
        if (g_str_equal(condition->name, name->text)) {
            return condition;
        }
        names[i] = condition->name;
    }
    fx_node_unknown(name, diagnostics, "condition", name->text, names);
    return NULL;
}

/* Whether the word is the name, or whole parts of it as the colons divide them. */
static gboolean is_named(const FxCondition *condition, const char *word) {
    g_autofree char *name = g_strconcat(":", condition->name, ":", NULL);
    g_autofree char *part = g_strconcat(":", word, ":", NULL);
    return strstr(name, part) != NULL;
}

void fx_conditions_select(FxStudy *study, FxDiagnostics *diagnostics) {
    g_autoptr(GPtrArray) only = fx_edit_strings(fx_node_get(study->root, "only"), diagnostics);
    for (guint i = 0; i < study->planned->len; i++) {
        ((FxCondition *)study->planned->pdata[i])->runs = only->len == 0;
    }
    for (guint word = 0; word < only->len; word++) {
        const FxNode *name = only->pdata[word];
        gboolean found = FALSE;
        for (guint i = 0; i < study->planned->len; i++) {
            FxCondition *condition = study->planned->pdata[i];
            if (is_named(condition, name->text)) {
                condition->runs = found = TRUE;
            }
        }
        if (!found) {
            fx_conditions_find(study->planned, name, diagnostics);
        }
    }
}

/* The same condition without its ablation; or else the first group at the same point of the grid;
 * or else the first condition. */
static const FxCondition *natural_baseline(const FxStudy *study, const FxCondition *condition) {
    const FxCondition *first = study->conditions->pdata[0];
    const FxNode *group = condition->ablation ? condition->overlay : first->overlay;
    for (guint i = 0; i < condition->index; i++) {
        const FxCondition *other = study->conditions->pdata[i];
        if (other->overlay == group && !other->ablation && other->point == condition->point) {
            return other;
        }
    }
    return first;
}

static void read_measure(FxStudy *study, const FxNode *measure, FxDiagnostics *diagnostics) {
    study->comparing.measure = measure->text;
    g_autoptr(GPtrArray) known = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) matches = g_string_new(NULL);
    guint count = 0;
    for (guint i = 0; i < study->series->len; i++) {
        const FxSeries *series = study->series->pdata[i];
        g_ptr_array_add(known, strchr(measure->text, '.')
                                   ? g_strconcat(series->stage, ".", series->measure, NULL)
                                   : g_strdup(series->measure));
        if (fx_study_focuses_on(study, series)) {
            g_string_append_printf(matches, "%s%s.%s", count++ ? ", " : "", series->stage,
                                   series->measure);
        }
    }
    g_ptr_array_add(known, NULL);
    if (count == 0) {
        fx_node_unknown(measure, diagnostics, "measure", measure->text,
                        (const char *const *)known->pdata);
    } else if (count > 1 && study->comparing.best) {
        fx_node_error(measure, diagnostics, "the best must be picked by just one of %s",
                      matches->str);
    }
}

static void read_best(FxStudy *study, const FxNode *best, FxDiagnostics *diagnostics) {
    static const char *const words[] = {"highest", "lowest", NULL};
    if (!g_strv_contains(words, best->text)) {
        fx_node_unknown(best, diagnostics, "choice", best->text, words);
    } else if (study->axes->len == 0) {
        fx_node_error(best, diagnostics, "picks among the points of a grid, so it needs --vary");
    } else if (study->series->len != 1 && !fx_node_get(best->parent, "measure")) {
        fx_node_error(best, diagnostics, "needs --measure, to say what is judged");
    }
    study->comparing.best = g_str_equal(best->text, words[0]) ? 1 : -1;
}

static void check_step(const FxStudy *study, const FxNode *node, FxDiagnostics *diagnostics) {
    const guint64 step = (guint64)study->comparing.step;
    const FxSeries *longest = NULL;
    for (guint i = 0; i < study->series->len; i++) {
        const FxSeries *series = study->series->pdata[i];
        if (!fx_study_focuses_on(study, series)) {
            continue;
        }
        if (step && (double)step <= series->steps.last && step % series->steps.stride == 0) {
            return;
        }
        longest = longest && longest->steps.last >= series->steps.last ? longest : series;
    }
    g_autofree char *why = NULL;
    if (!longest || step == 0) {
        why = g_strdup(longest ? "steps count from 1" : "the protocol has none");
    } else if ((double)step > longest->steps.last) {
        why = g_strdup_printf("%s.%s ends by step %.0f", longest->stage, longest->measure,
                              longest->steps.last);
    } else {
        why = g_strdup_printf("%s.%s is taken at multiples of %" G_GUINT64_FORMAT, longest->stage,
                              longest->measure, longest->steps.stride);
    }
    fx_node_error(node, diagnostics, "no measure is taken at step %" G_GUINT64_FORMAT ": %s", step,
                  why);
}

void fx_conditions_pair(FxStudy *study, FxDiagnostics *diagnostics) {
    static const char *const keys[] = {"baseline", "measure", "step", "best", NULL};
    const FxNode *compare = fx_node_get(study->root, "compare");
    if (fx_node_expect(compare, FX_NODE_GROUP, diagnostics)) {
        fx_node_check_keys(compare, keys, diagnostics);
    }
    const FxNode *best = fx_node_get(compare, "best");
    if (fx_node_expect(best, FX_NODE_STRING, diagnostics)) {
        read_best(study, best, diagnostics);
    }
    const FxNode *measure = fx_node_get(compare, "measure");
    if (fx_node_expect(measure, FX_NODE_STRING, diagnostics)) {
        read_measure(study, measure, diagnostics);
    }
    g_autoptr(FxParams) params = fx_params_new(study->base, diagnostics);
    fx_read_step(params, fx_node_get(compare, "step"), &study->comparing.step, diagnostics);
    if (study->comparing.step != FX_LAST_STEP && fx_diagnostics_count(diagnostics) == 0) {
        check_step(study, fx_node_get(compare, "step"), diagnostics);
    }

    const FxNode *name = fx_node_get(compare, "baseline");
    const FxCondition *named = fx_conditions_find(study->planned, name, diagnostics);
    for (guint i = 0; i < study->conditions->len; i++) {
        FxCondition *condition = study->conditions->pdata[i];
        const FxCondition *baseline =
            named && named->runs ? named : natural_baseline(study, condition);
        condition->baseline = baseline == condition ? NULL : baseline;
    }
    if (named && !named->runs && study->conditions->len > 1) {
        fx_note(study->notes, "the baseline '%s' is not among the conditions that are run",
                named->name);
    }
}
