/* Conditions side by side, ranked by their paired differences. */
#include "rows.h"
#include "sections.h"

enum {
    MOST_ROWS = 60,       /* in one figure */
    MOST_BASELINES = 12,  /* of those rows */
    ROWS_OF_OTHERS = 300, /* in all the figures of measures that do not lead */
    MOST_FIGURES = 40,
    MOST_SPELT_OUT = 3
};

static const FxFigureRow *row_at(const GArray *rows, guint index) {
    return &g_array_index(rows, FxFigureRow, index);
}

/* Baselines come first, and conditions with nothing to compare last. */
static double rank_of(const FxFigureRow *row, const FxRun *run) {
    if (!row->contrast) {
        return -INFINITY;
    }
    const double difference = row->contrast->difference;
    return isnan(difference) ? INFINITY : run->lowest_is_best ? difference : -difference;
}

static int by_rank(gconstpointer a, gconstpointer b, gpointer run) {
    return (rank_of(a, run) > rank_of(b, run)) - (rank_of(a, run) < rank_of(b, run));
}

static GArray *rank_conditions(const FxRun *run, const FxRunSeries *series, gboolean best) {
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(FxFigureRow));
    for (guint i = 0; i < run->conditions->len; i++) {
        const FxRunCondition *condition = run->conditions->pdata[i];
        const FxRunOutcome *outcome = fx_run_outcome(condition, series);
        if (outcome && (!best || condition->is_best)) {
            const FxContrast *contrast = best ? &outcome->best : &outcome->contrast;
            const FxFigureRow row = {condition->label, condition, outcome,
                                     contrast->baseline ? contrast : NULL, 0};
            g_array_append_val(rows, row);
        }
    }
    g_array_sort_with_data(rows, by_rank, (gpointer)run);
    return rows;
}

/* Keeps both ends of the ranking, where the effects are. */
static void thin(GArray *rows) {
    if (rows->len <= MOST_ROWS) {
        return;
    }
    guint baselines = 0;
    while (baselines < rows->len - 1 && !row_at(rows, baselines)->contrast) {
        baselines++;
    }
    if (baselines > MOST_BASELINES) {
        g_array_remove_range(rows, MOST_BASELINES, baselines - MOST_BASELINES);
        g_array_index(rows, FxFigureRow, MOST_BASELINES).skipped = baselines - MOST_BASELINES;
        baselines = MOST_BASELINES;
    }
    if (rows->len > MOST_ROWS) {
        const guint cut = (MOST_ROWS + baselines) / 2;
        const guint count = rows->len - MOST_ROWS;
        g_array_remove_range(rows, cut, count);
        g_array_index(rows, FxFigureRow, cut).skipped = count;
    }
}

static void spell_out(GString *html, const FxFigureRow *row, const FxRunCondition *common) {
    const FxContrast *contrast = row->contrast;
    fx_put(html, " <b>%s</b> ", row->label);
    if (isnan(contrast->difference)) {
        fx_put(html, "cannot be compared%s.",
               row->condition->diverged ? ", as subjects diverged" : "");
        return;
    }
    const char *direction = contrast->difference > 0 ? "higher" : "lower";
    const FxWord size = fx_digits(fabs(contrast->difference));
    if (g_str_equal(contrast->note, "identical")) {
        g_string_append(html, "changes nothing");
    } else if (isnan(contrast->p_holm)) {
        fx_put(html, "is %s %s in %s", size.text, direction,
               contrast->pairs == 1 ? "the one subject, which allows no test" : "every subject");
    } else if (fx_contrast_is_clear(contrast)) {
        fx_put(html, "is <b>%s %s</b>", size.text, direction);
    } else {
        fx_put(html, "shows no clear difference (%s)", fx_signed(contrast->difference).text);
    }
    if (!common) {
        fx_put(html, " against %s", contrast->baseline->label);
    }
    fx_put(html, "%s.", row->condition->diverged ? ", among the survivors" : "");
}

static void count_up(GString *html, const GArray *rows, const FxRunCondition *common) {
    enum { LOWER, HIGHER, SHIFTED, UNCLEAR, SAME, UNTESTED, KINDS };
    static const char *const words[KINDS] = {"lower",
                                             "higher",
                                             "shifted alike in every subject",
                                             "without a clear difference",
                                             "unchanged",
                                             "with too few subjects for a test"};
    guint counts[KINDS] = {0};
    guint total = 0;
    const FxFigureRow *largest = NULL;
    for (guint i = 0; i < rows->len; i++) {
        const FxContrast *contrast = row_at(rows, i)->contrast;
        if (!contrast) {
            continue;
        }
        const int kind = fx_contrast_is_clear(contrast)
                             ? (contrast->difference > 0 ? HIGHER : LOWER)
                         : !isnan(contrast->p_holm)                 ? UNCLEAR
                         : contrast->pairs < 2                      ? UNTESTED
                         : g_str_equal(contrast->note, "identical") ? SAME
                                                                    : SHIFTED;
        counts[kind]++;
        total++;
        if (kind <= SHIFTED &&
            (!largest || fabs(contrast->difference) > fabs(largest->contrast->difference))) {
            largest = row_at(rows, i);
        }
    }
    fx_put(html, " Of %s comparisons", fx_grouped(total).text);
    for (int kind = 0, said = 0; kind < KINDS; kind++) {
        if (counts[kind]) {
            fx_put(html, kind <= HIGHER ? "%s <b>%s %s</b>" : "%s %s %s", said++ ? "," : ":",
                   fx_grouped(counts[kind]).text, words[kind]);
        }
    }
    g_string_append(html, largest ? ". None of these moves further than this:" : ".");
    if (largest) {
        spell_out(html, largest, common);
    }
}

static void say_answer(GString *html, const GArray *rows, const FxRunSeries *series) {
    const FxRunCondition *common = fx_rows_baseline(rows);
    const FxMoments *ending = common ? &fx_run_outcome(common, series)->ending : NULL;
    fx_put(html, "<p class=\"answer\"><b>%s</b>", series->measure);
    if (ending && ending->n) {
        fx_put(html, " averages %s in %s.", fx_digits(ending->mean).text, common->label);
    } else {
        g_string_append_c(html, ':');
    }
    guint compared = 0;
    for (guint i = 0; i < rows->len; i++) {
        compared += row_at(rows, i)->contrast != NULL;
    }
    for (guint i = 0; compared <= MOST_SPELT_OUT && i < rows->len; i++) {
        if (row_at(rows, i)->contrast) {
            spell_out(html, row_at(rows, i), common);
        }
    }
    if (compared > MOST_SPELT_OUT) {
        count_up(html, rows, common);
    }
    g_string_append(html, compared ? "</p>\n" : " no two conditions share it.</p>\n");
}

static void put_number(GString *html, FxWord word) {
    fx_put(html, "<td class=\"n\">%s</td>", word.text);
}

static void put_estimate(GString *html, const FxMoments *moments) {
    const FxEstimate estimate = fx_estimate(moments);
    put_number(html, fx_grouped(moments->n));
    put_number(html, fx_digits_to(estimate.mean, 4));
    put_number(html, fx_digits(estimate.sd));
    put_number(html, fx_interval(estimate.low, estimate.high));
}

static void tabulate(FxPage *page, const GArray *rows) {
    GString *html = page->html;
    g_string_append(html, "<details><summary>Means and effect sizes</summary>\n");
    fx_page_open_table(page, "condition|>n|>mean|>SD|>95% interval|against|>pairs|>difference|"
                             ">Cohen's dz|>p (Holm)");
    for (guint i = 0; i < rows->len; i++) {
        const FxFigureRow *row = row_at(rows, i);
        fx_put(html, "<tr><td>%s</td>", row->label);
        put_estimate(html, &row->outcome->ending);
        if (row->contrast) {
            fx_put(html, "<td>%s</td>", row->contrast->baseline->name);
            put_number(html, fx_grouped(row->contrast->pairs));
            put_number(html, fx_signed(row->contrast->difference));
            put_number(html, fx_digits(row->contrast->effect_size));
            put_number(html, fx_digits_to(row->contrast->p_holm, 2));
        }
        g_string_append(html, row->contrast ? "</tr>\n" : "<td colspan=\"5\"></td></tr>\n");
    }
    fx_page_close_table(page);
    g_string_append(html, "</details>\n");
}

/* Gives the number of rows drawn. */
static guint compare(FxPage *page, const FxRun *run, const FxRunSeries *series, gboolean best,
                     gboolean in_words) {
    g_autoptr(GArray) rows = rank_conditions(run, series, best);
    const guint count = rows->len;
    if (!count) {
        return 0;
    }
    if (in_words) {
        say_answer(page->html, rows, series);
    }
    thin(rows);
    g_autofree char *title = g_strdup_printf("%s in %s%s", series->measure, series->stage,
                                             best ? ", each at its best point of the grid" : "");
    FxFigure *figure = fx_rows_draw(run, rows, title, series->measure);
    if (rows->len < count) {
        fx_figure_note(figure,
                       "Thinned to %u of %s conditions, from both ends of the ranking; %s "
                       "has all.",
                       rows->len, fx_grouped(count).text, best ? "best.csv" : "comparisons.csv");
    }
    if (best) {
        fx_figure_note(figure, "The best points were picked and tested on the same subjects, which "
                               "flatters them.");
    }
    fx_page_figure(page, best ? "best" : "conditions", series->name, figure);
    tabulate(page, rows);
    return rows->len;
}

static gboolean compares_best(const FxRun *run) {
    for (guint i = 0; i < run->conditions->len; i++) {
        if (((FxRunCondition *)run->conditions->pdata[i])->is_best) {
            return TRUE;
        }
    }
    return FALSE;
}

void fx_report_answer(FxPage *page, const FxRun *run) {
    if (run->conditions->len == 1 || !run->ranked->len) {
        return;
    }
    fx_page_section(page, "answer", run->ablated ? "What the ablations change" : "Conditions");
    for (guint i = 0; i < run->ranked->len; i++) {
        const FxRunSeries *series = run->ranked->pdata[i];
        if (series->leads) {
            compare(page, run, series, compares_best(run), TRUE);
        }
    }
}

static void note_left_out(FxPage *page, guint count) {
    if (count) {
        fx_page_note(page,
                     "Thinned: %u more measure%s in summary.csv. fornix report --measure NAME "
                     "puts any of them first.",
                     count, count == 1 ? " is" : "s are");
    }
}

static void compare_others(FxPage *page, const FxRun *run) {
    guint rows = 0;
    guint figures = 0;
    guint left_out = 0;
    for (guint i = 0; i < run->ranked->len; i++) {
        const FxRunSeries *series = run->ranked->pdata[i];
        if (series->leads && !compares_best(run)) {
            continue;
        }
        if (figures == 0) {
            fx_page_section(page, "measures", "Other comparisons");
        }
        if (rows < ROWS_OF_OTHERS && figures++ < MOST_FIGURES) {
            rows += compare(page, run, series, FALSE, FALSE);
        } else {
            left_out++;
        }
    }
    note_left_out(page, left_out);
}

/* With one condition, the stages that take the same measure are what is worth comparing. */
static void compare_stages(FxPage *page, const FxRun *run, const char *measure) {
    const FxRunCondition *condition = run->conditions->pdata[0];
    g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(FxFigureRow));
    for (guint i = 0; i < run->series->len; i++) {
        const FxRunSeries *series = run->series->pdata[i];
        if (g_str_equal(series->measure, measure)) {
            const FxFigureRow row = {series->stage, condition, fx_run_outcome(condition, series),
                                     NULL, 0};
            g_array_append_val(rows, row);
        }
    }
    const guint count = rows->len;
    g_array_set_size(rows, MIN(count, MOST_ROWS));
    FxFigure *figure = fx_rows_draw(run, rows, measure, measure);
    if (rows->len < count) {
        fx_figure_note(figure, "Thinned to the first %u of %u stages.", rows->len, count);
    }
    fx_page_figure(page, "subjects", measure, figure);
}

static void show_subjects(FxPage *page, const FxRun *run) {
    fx_page_section(page, "measures", "Measures");
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < run->ranked->len; i++) {
        const FxRunSeries *series = run->ranked->pdata[i];
        if (g_hash_table_add(seen, (gpointer)series->measure) &&
            g_hash_table_size(seen) <= MOST_FIGURES) {
            compare_stages(page, run, series->measure);
        }
    }
    note_left_out(page, MAX(g_hash_table_size(seen), MOST_FIGURES) - MOST_FIGURES);
    g_string_append(page->html, "<details><summary>As a table</summary>\n");
    fx_page_open_table(page, "stage|measure|>n|>mean|>SD|>95% interval");
    for (guint i = 0; i < run->series->len; i++) {
        const FxRunSeries *series = run->series->pdata[i];
        fx_put(page->html, "<tr><td>%s</td><td>%s</td>", series->stage, series->measure);
        put_estimate(page->html, &fx_run_outcome(run->conditions->pdata[0], series)->ending);
        g_string_append(page->html, "</tr>\n");
    }
    fx_page_close_table(page);
    g_string_append(page->html, "</details>\n");
}

void fx_report_measures(FxPage *page, const FxRun *run) {
    if (!run->ranked->len) {
        fx_page_section(page, "measures", "Measures");
        fx_page_note(page, "No values were measured.");
    } else if (run->conditions->len == 1) {
        show_subjects(page, run);
    } else {
        compare_others(page, run);
    }
}
