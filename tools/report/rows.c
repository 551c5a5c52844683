#include "rows.h"

enum {
    TALL_ROW = 52,
    ROOMY_ROW = 34,
    MOST_TALL = 4,
    TIGHT_ROW = 21,
    MOST_ROOMY = 12,
    PANEL_GAP = 30,
    NUMBERS_WIDTH = 262
};

typedef struct {
    FxFigure *figure;
    const GArray *rows;
    gboolean compares;
    double pitch, top, bottom, label_width;
    FxScale values, differences;
} Layout;

static const FxFigureRow *row_at(const GArray *rows, guint index) {
    return &g_array_index(rows, FxFigureRow, index);
}

gboolean fx_contrast_is_clear(const FxContrast *contrast) {
    return contrast->p_holm < 0.05 ||
           (g_str_equal(contrast->note, "no variance") && contrast->difference != 0);
}

const FxRunCondition *fx_rows_baseline(const GArray *rows) {
    const FxRunCondition *baseline = NULL;
    for (guint i = 0; i < rows->len; i++) {
        const FxContrast *contrast = row_at(rows, i)->contrast;
        if (contrast && baseline && contrast->baseline != baseline) {
            return NULL;
        }
        baseline = contrast ? contrast->baseline : baseline;
    }
    return baseline;
}

static FxPoint estimate_of(const FxFigureRow *row) {
    const FxEstimate estimate = fx_estimate(&row->outcome->ending);
    return (FxPoint){0, estimate.mean, estimate.low, estimate.high};
}

static Layout measure_rows(const GArray *rows) {
    Layout layout = {.rows = rows,
                     .pitch = rows->len <= MOST_TALL    ? TALL_ROW
                              : rows->len <= MOST_ROOMY ? ROOMY_ROW
                                                        : TIGHT_ROW,
                     .values.range = FX_NO_RANGE,
                     .differences.range = {0, 0}};
    for (guint i = 0; i < rows->len; i++) {
        const FxFigureRow *row = row_at(rows, i);
        layout.label_width = MAX(layout.label_width, fx_text_width(row->label, 12.8));
        layout.bottom += layout.pitch * (row->skipped ? 2 : 1);
        for (guint dot = 0; dot < row->outcome->dots->len; dot++) {
            fx_range_add(&layout.values.range, g_array_index(row->outcome->dots, double, dot));
        }
        fx_range_add_estimate(&layout.values.range, estimate_of(row), row->outcome->range);
        if (row->contrast) {
            layout.compares = TRUE;
            fx_range_add(&layout.differences.range, row->contrast->difference);
            fx_range_add(&layout.differences.range, row->contrast->low);
            fx_range_add(&layout.differences.range, row->contrast->high);
        }
    }
    layout.values.range = fx_range_padded(layout.values.range, 0.06);
    /* A difference that is tiny beside the spread of the subjects should not fill its panel. */
    FxRange *differences = &layout.differences.range;
    const double lack = (layout.values.range.high - layout.values.range.low) / 3 -
                        (differences->high - differences->low);
    *differences = fx_range_padded(
        (FxRange){differences->low - MAX(lack, 0) / 2, differences->high + MAX(lack, 0) / 2}, 0.06);
    return layout;
}

static void place_panels(Layout *layout) {
    layout->top = FX_FIGURE_TOP + 16;
    layout->bottom += layout->top;
    layout->label_width = MIN(layout->label_width, layout->compares ? 260 : 170);
    const double left = FX_MARGIN + layout->label_width + 14;
    const double right =
        layout->figure->width - FX_MARGIN - (layout->compares ? NUMBERS_WIDTH : 58);
    const double middle = (left + right) / 2;
    layout->values.start = left;
    layout->values.end = layout->compares ? middle - PANEL_GAP / 2.0 : right;
    layout->differences.start = middle + PANEL_GAP / 2.0;
    layout->differences.end = right;
}

/* An interval that leaves the scale ends in an arrow. */
static void draw_interval(FxFigure *figure, const FxScale *scale, double y, FxPoint point,
                          const char *colour, double width) {
    if (isnan(point.low) || isnan(point.high)) {
        return;
    }
    fx_draw_line(figure, fx_scale_at(scale, point.low), y, fx_scale_at(scale, point.high), y,
                 colour, width);
    for (int side = -1; side <= 1; side += 2) {
        if (side < 0 ? point.low < scale->range.low : point.high > scale->range.high) {
            fx_put(figure->svg, "<path d=\"M%.1f %.1fv7l%d -3.5z\" fill=\"%s\"/>\n",
                   side < 0 ? scale->start : scale->end, y - 3.5, side * 5, colour);
        }
    }
}

static void draw_subjects(const Layout *layout, const FxFigureRow *row, double y) {
    FxFigure *figure = layout->figure;
    const GArray *dots = row->outcome->dots;
    fx_put(figure->svg, "<g class=\"subjects\" fill=\"%s\" fill-opacity=\"%g\">",
           row->condition->colour, dots->len > 30 ? 0.28 : 0.45);
    for (guint i = 0; i < dots->len; i++) {
        /* Multiples of the golden ratio spread evenly, and need no random numbers. */
        const double jitter = (fmod(0.5 + i * 0.618034, 1) - 0.5) * (layout->pitch * 0.8 - 7);
        g_string_append_printf(figure->svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%g\"/>",
                               fx_scale_at(&layout->values, g_array_index(dots, double, i)),
                               y + jitter, layout->pitch < ROOMY_ROW || dots->len > 30 ? 2.4 : 3.2);
    }
    g_string_append(figure->svg, "</g>\n");
    const FxPoint estimate = estimate_of(row);
    if (!isnan(estimate.mean)) {
        const double x = fx_scale_at(&layout->values, estimate.mean);
        draw_interval(figure, &layout->values, y, estimate, FX_INK, 1.3);
        const double half = MIN(layout->pitch * 0.3, 11);
        fx_draw_line(figure, x, y - half, x, y + half, FX_INK, 2);
    }
}

static void draw_difference(const Layout *layout, const FxFigureRow *row, double y) {
    const FxContrast *contrast = row->contrast;
    const char *colour = row->condition->colour;
    draw_interval(layout->figure, &layout->differences, y,
                  (FxPoint){.low = contrast->low, .high = contrast->high}, colour, 2.4);
    const gboolean square = isnan(contrast->p_holm);
    fx_put(layout->figure->svg,
           "<rect class=\"difference\" x=\"%.1f\" y=\"%.1f\" width=\"8\" height=\"8\" rx=\"%d\" "
           "stroke=\"%s\" stroke-width=\"1.6\" fill=\"%s\"/>\n",
           fx_scale_at(&layout->differences, contrast->difference) - 4, y - 4, square ? 0 : 4,
           colour, fx_contrast_is_clear(contrast) ? colour : "#fff");
}

static void draw_numbers(const Layout *layout, double y, const char *const cells[3], FxFont font) {
    const double right = layout->figure->width - FX_MARGIN;
    const double ends[] = {right - 198, right - 68, right};
    const double rooms[] = {62, 126, 66};
    font.anchor = "end";
    for (int i = 0; i < 3; i++) {
        const double size = font.size > 0 ? font.size : 12;
        FxFont fitted = font;
        fitted.size = MIN(size, floor(10 * rooms[i] / fx_text_width(cells[i], 1.06)) / 10);
        fx_draw_text(layout->figure, ends[i], y, cells[i], fitted);
    }
}

static void draw_row(const Layout *layout, const FxFigureRow *row, double y) {
    FxFigure *figure = layout->figure;
    const FxContrast *contrast = row->contrast;
    const FxRunCondition *condition = row->condition;
    const gboolean lost = layout->compares && condition->diverged;
    const gboolean has_values = row->outcome->ending.n > 0;
    g_autofree char *losses =
        g_strdup_printf("%s of %s diverged", fx_grouped(condition->diverged).text,
                        fx_grouped(condition->subjects).text);
    const gboolean two_lines = lost && has_values && layout->pitch >= ROOMY_ROW;
    const double label_end = FX_MARGIN + layout->label_width;
    fx_draw_text(figure, label_end, y - (two_lines ? 6 : 0), row->label,
                 (FxFont){.anchor = "end",
                          .room = layout->label_width,
                          .bold = layout->compares && !contrast,
                          .colour = lost ? FX_WARNING : NULL});
    if (two_lines) {
        fx_draw_text(
            figure, label_end, y + 8, losses,
            (FxFont){.size = 10, .anchor = "end", .room = label_end, .colour = FX_WARNING});
    }
    if (has_values) {
        draw_subjects(layout, row, y);
    } else {
        fx_draw_text(figure, layout->values.start + 6, y, condition->diverged ? losses : "no value",
                     (FxFont){.colour = condition->diverged ? FX_WARNING : FX_MUTED});
    }
    if (contrast) {
        if (!isnan(contrast->difference)) {
            draw_difference(layout, row, y);
        }
        const FxWord difference = fx_signed(contrast->difference);
        const FxWord interval = fx_interval(contrast->low, contrast->high);
        const FxWord p = fx_p_value(contrast->p_holm);
        const char *const cells[] = {difference.text, interval.text,
                                     isnan(contrast->p_holm) ? contrast->note : p.text};
        draw_numbers(layout, y, cells,
                     (FxFont){.colour = fx_contrast_is_clear(contrast) ? NULL : FX_MUTED});
    } else if (!layout->compares) {
        fx_draw_text(figure, figure->width - FX_MARGIN, y, fx_digits(estimate_of(row).mean).text,
                     (FxFont){.anchor = "end"});
    }
}

static void draw_frame(const Layout *layout, const char *measure) {
    FxFigure *figure = layout->figure;
    const FxFont heading = {.size = 11, .colour = FX_MUTED};
    const double y = layout->top - 11;
    fx_draw_x_axis(figure, &layout->values, layout->bottom, layout->top, measure);
    if (!layout->compares) {
        fx_draw_text(figure, figure->width - FX_MARGIN, y, "mean",
                     (FxFont){.size = 11, .colour = FX_MUTED, .anchor = "end"});
        return;
    }
    const FxRunCondition *baseline = fx_rows_baseline(layout->rows);
    g_autofree char *label =
        g_strconcat("difference from ", baseline ? baseline->label : "its own baseline", NULL);
    fx_draw_x_axis(figure, &layout->differences, layout->bottom, layout->top, label);
    const double zero = fx_scale_at(&layout->differences, 0);
    fx_draw_line(figure, zero, layout->top, zero, layout->bottom, FX_MUTED, 1.2);
    fx_draw_text(figure, layout->values.start, y, "each subject", heading);
    fx_draw_text(figure, layout->differences.start, y, "paired difference", heading);
    draw_numbers(layout, y, (const char *const[]){"difference", "95% interval", "p (Holm)"},
                 heading);
}

static void add_notes(const Layout *layout, const FxRun *run) {
    guint64 fewest = G_MAXUINT64;
    guint64 most = 0;
    gboolean lost = FALSE;
    gboolean untested = FALSE;
    for (guint i = 0; i < layout->rows->len; i++) {
        const FxFigureRow *row = row_at(layout->rows, i);
        fewest = row->outcome->ending.n ? MIN(fewest, row->outcome->ending.n) : fewest;
        most = MAX(most, row->outcome->ending.n);
        lost |= row->condition->diverged > 0;
        untested |= row->contrast && row->contrast->pairs && isnan(row->contrast->p_holm);
    }
    g_autofree char *moment = fx_run_moment(run);
    fx_figure_note(layout->figure, "Dots: %s (n = %s%s%s). Bars: mean%s.", moment,
                   fewest < most ? fx_grouped(fewest).text : "", fewest < most ? " to " : "",
                   fx_grouped(most).text, most > 1 ? " and 95% interval" : "");
    if (layout->compares) {
        fx_figure_note(layout->figure, "Filled circles: p < 0.05, paired t-test with Holm's "
                                       "correction.");
    }
    if (untested) {
        fx_figure_note(layout->figure, "Squares: the same in every subject, so there is no test.");
    }
    if (most > run->most_dots + 2) {
        fx_figure_note(layout->figure,
                       "Dots are thinned to the first %u and the extremes; the statistics use all.",
                       run->most_dots);
    }
    if (lost) {
        fx_figure_note(layout->figure, "%s diverged, and have no value from then on.",
                       layout->compares ? "Orange names: subjects" : "Subjects");
    }
}

FxFigure *fx_rows_draw(const FxRun *run, const GArray *rows, const char *title,
                       const char *measure) {
    Layout layout = measure_rows(rows);
    FxFigure *figure = fx_figure_new(title, layout.compares ? FX_FULL_WIDTH : FX_HALF_WIDTH);
    layout.figure = figure;
    layout.label_width = MAX(layout.label_width, layout.compares ? 96 : 0);
    place_panels(&layout);
    draw_frame(&layout, measure);
    double y = layout.top;
    for (guint i = 0; i < rows->len; i++) {
        const FxFigureRow *row = row_at(rows, i);
        if (row->skipped) {
            g_autofree char *gap = g_strdup_printf("… %s more", fx_grouped(row->skipped).text);
            fx_draw_text(figure, FX_MARGIN + layout.label_width, y + layout.pitch / 2, gap,
                         (FxFont){.anchor = "end", .colour = FX_MUTED});
            y += layout.pitch;
        }
        if (i % 2 == 0 && rows->len > 3) {
            fx_put(figure->svg,
                   "<rect x=\"8\" y=\"%.1f\" width=\"%.0f\" height=\"%.0f\" opacity=\".035\"/>\n",
                   y, figure->width - 16, layout.pitch);
        }
        draw_row(&layout, row, y + layout.pitch / 2);
        y += layout.pitch;
    }
    figure->height = layout.bottom + 46;
    add_notes(&layout, run);
    return figure;
}
