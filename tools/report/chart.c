#include "chart.h"

#include <string.h>

enum {
    PLOT_HEIGHT = 200,
    WIDE_PLOT_HEIGHT = 260,
    PANEL_COLUMNS = 5,
    PANEL_HEIGHT = 92,
    MOST_MARKED = 32
};

static const FxPoint *point_at(const GArray *points, guint index) {
    return &g_array_index(points, FxPoint, index);
}

static const FxLine *line_at(const FxChart *chart, guint index) {
    return &g_array_index(chart->lines, FxLine, index);
}

typedef struct {
    FxFigure *figure;
    const FxChart *chart;
    FxScale x, y;
    double shift; /* along x, so that bars do not hide one another */
} Plot;

static void add_vertex(const Plot *plot, char verb, double x, double y) {
    g_string_append_printf(plot->figure->svg, "%c%.1f %.1f", verb,
                           fx_scale_at(&plot->x, x) + plot->shift, fx_scale_at(&plot->y, y));
}

static void draw_band(const Plot *plot, const GArray *points, const char *colour) {
    for (guint first = 0, end = 0; first < points->len; first = end + 1) {
        for (end = first; end < points->len && !isnan(point_at(points, end)->low);) {
            end++;
        }
        if (end - first < 2) {
            continue;
        }
        fx_put(plot->figure->svg, "<path class=\"band\" fill=\"%s\" opacity=\".17\" d=\"", colour);
        for (guint i = first; i < end; i++) {
            add_vertex(plot, i == first ? 'M' : 'L', point_at(points, i)->x,
                       point_at(points, i)->high);
        }
        for (guint i = end; i-- > first;) {
            add_vertex(plot, 'L', point_at(points, i)->x, point_at(points, i)->low);
        }
        g_string_append(plot->figure->svg, "Z\"/>\n");
    }
}

static void draw_bars(const Plot *plot, const GArray *points, const char *colour) {
    fx_put(plot->figure->svg, "<path stroke=\"%s\" stroke-width=\"1.3\" opacity=\".7\" d=\"",
           colour);
    for (guint i = 0; i < points->len; i++) {
        const FxPoint *point = point_at(points, i);
        if (!isnan(point->low)) {
            add_vertex(plot, 'M', point->x, point->low);
            add_vertex(plot, 'L', point->x, point->high);
        }
    }
    g_string_append(plot->figure->svg, "\"/>\n");
}

/* Lines differ in their dashes too, for print in grey and for when one hides another. */
static void open_stroke(FxFigure *figure, const char *colour, guint style) {
    static const char *const dashes[] = {"none", "9 3", "none", "2 3", "9 3 2 3", "4 3", "14 4"};
    fx_put(figure->svg,
           "<path class=\"line\" fill=\"none\" stroke=\"%s\" stroke-width=\"1.8\" "
           "stroke-linejoin=\"round\" stroke-dasharray=\"%s\" d=\"",
           colour, dashes[style % G_N_ELEMENTS(dashes)]);
}

static gboolean has_mean(const GArray *points, guint index) {
    return index < points->len && !isnan(point_at(points, index)->mean);
}

static void draw_means(const Plot *plot, const GArray *points, const char *colour, guint style,
                       double radius) {
    GString *svg = plot->figure->svg;
    open_stroke(plot->figure, colour, style);
    for (guint i = 0; i < points->len; i++) {
        if (has_mean(points, i)) {
            add_vertex(plot, has_mean(points, i - 1) ? 'L' : 'M', point_at(points, i)->x,
                       point_at(points, i)->mean);
        }
    }
    g_string_append(svg, "\"/>\n");
    const gboolean marked = radius > 0 && points->len <= MOST_MARKED;
    for (guint i = 0; i < points->len; i++) {
        if (has_mean(points, i) &&
            (marked || !(has_mean(points, i - 1) || has_mean(points, i + 1)))) {
            g_string_append_printf(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%g\" fill=\"%s\"/>\n",
                                   fx_scale_at(&plot->x, point_at(points, i)->x) + plot->shift,
                                   fx_scale_at(&plot->y, point_at(points, i)->mean), MAX(radius, 2),
                                   colour);
        }
    }
}

static void draw_intervals(const Plot *plot, const GArray *points, const char *colour) {
    (plot->chart->bars || points->len == 1 ? draw_bars : draw_band)(plot, points, colour);
}

static void draw_legend(const Plot *plot) {
    FxFigure *figure = plot->figure;
    const double right = figure->width - FX_MARGIN;
    double x = FX_MARGIN;
    for (guint i = 0; i < plot->chart->lines->len; i++) {
        const FxLine *line = line_at(plot->chart, i);
        const double width = 30 + fx_text_width(line->name, 12);
        if (i > 0 && x + width > right) {
            x = FX_MARGIN;
            figure->height += 18;
        }
        open_stroke(figure, line->colour, i);
        g_string_append_printf(figure->svg, "M%.1f %.1fh24\"/>\n", x, figure->height + 3);
        fx_draw_text(figure, x + 30, figure->height + 3, line->name,
                     (FxFont){.room = right - x - 30});
        x += width + 12;
    }
    figure->height += 22;
}

static void draw_together(Plot *plot) {
    FxFigure *figure = plot->figure;
    const FxChart *chart = plot->chart;
    if (chart->lines->len > 1 || line_at(chart, 0)->name) {
        draw_legend(plot);
    }
    plot->y.end = figure->height;
    plot->y.start = plot->y.end + (chart->wide ? WIDE_PLOT_HEIGHT : PLOT_HEIGHT);
    plot->x.start = FX_MARGIN + fx_y_axis_width(&plot->y);
    plot->x.end = figure->width - FX_MARGIN - 4;
    fx_draw_y_axis(figure, &plot->y, plot->x.start, plot->x.end, chart->y_label);
    fx_draw_x_axis(figure, &plot->x, plot->y.start, plot->y.start, chart->x_label);
    const double dodge = chart->bars ? 4 : 0;
    for (guint i = 0; i < chart->lines->len; i++) {
        plot->shift = dodge * (i - (chart->lines->len - 1) / 2.0);
        draw_intervals(plot, line_at(chart, i)->points, line_at(chart, i)->colour);
    }
    for (guint i = 0; i < chart->lines->len; i++) {
        plot->shift = dodge * (i - (chart->lines->len - 1) / 2.0);
        draw_means(plot, line_at(chart, i)->points, line_at(chart, i)->colour, i,
                   chart->bars ? 3.2 : 2);
    }
    figure->height = plot->y.start + 46;
}

/* A long name takes two lines, broken after the last colon that fits. */
static void draw_panel_name(const Plot *plot, const char *name, double room) {
    const FxFont font = {.size = 11, .room = room};
    const char *rest = name;
    for (const char *colon = name;
         fx_text_width(name, 11) > room && (colon = strchr(colon, ':'));) {
        g_autofree char *start = g_strndup(name, (gsize)(++colon - name));
        rest = rest == name || fx_text_width(start, 11) <= room ? colon : rest;
    }
    if (rest > name) {
        g_autofree char *start = g_strndup(name, (gsize)(rest - name));
        fx_draw_text(plot->figure, plot->x.start, plot->y.end - 25, start, font);
    }
    fx_draw_text(plot->figure, plot->x.start, plot->y.end - 11, rest, font);
}

static void draw_panels(Plot *plot, guint count) {
    FxFigure *figure = plot->figure;
    const FxChart *chart = plot->chart;
    plot->y.start = PANEL_HEIGHT;
    const double axis = fx_y_axis_width(&plot->y) - 16;
    const double left = FX_MARGIN + 18;
    const double pitch = (figure->width - left - FX_MARGIN) / PANEL_COLUMNS;
    for (guint i = 0; i < count; i++) {
        const FxLine *line = line_at(chart, i);
        const guint row = i / PANEL_COLUMNS;
        const double x = left + pitch * (i % PANEL_COLUMNS);
        plot->x.start = x + axis;
        plot->x.end = x + pitch - 8;
        plot->y.end = FX_FIGURE_TOP + 26 + row * (PANEL_HEIGHT + 58);
        plot->y.start = plot->y.end + PANEL_HEIGHT;
        draw_panel_name(plot, line->name, pitch - axis);
        fx_draw_y_axis(figure, &plot->y, plot->x.start, plot->x.end, NULL);
        fx_draw_x_axis(figure, &plot->x, plot->y.start, plot->y.start, NULL);
        if (line->reference) {
            draw_means(plot, line->reference, "#a3abb5", 0, 0);
        }
        draw_intervals(plot, line->points, FX_BLUE);
        draw_means(plot, line->points, FX_BLUE, 0, chart->bars ? 2 : 0);
    }
    const double bottom = plot->y.start;
    fx_draw_text(figure, FX_MARGIN + 6, (FX_FIGURE_TOP + 20 + bottom) / 2, chart->y_label,
                 (FxFont){.anchor = "middle", .upright = TRUE, .room = bottom - FX_FIGURE_TOP});
    fx_draw_text(figure, figure->width / 2, bottom + 33, chart->x_label,
                 (FxFont){.anchor = "middle", .room = figure->width - left});
    figure->height = bottom + 48;
}

static void take_in(Plot *plot, const GArray *points, FxRange values) {
    for (guint i = 0; points && i < points->len; i++) {
        fx_range_add(&plot->x.range, point_at(points, i)->x);
        fx_range_add_estimate(&plot->y.range, *point_at(points, i), values);
    }
}

static gboolean is_cut(const Plot *plot, const GArray *points) {
    for (guint i = 0; i < points->len; i++) {
        const FxPoint *point = point_at(points, i);
        if (point->low < plot->y.range.low || point->high > plot->y.range.high) {
            return TRUE;
        }
    }
    return FALSE;
}

FxFigure *fx_chart_draw(const FxChart *chart) {
    const guint count = MIN(chart->lines->len, FX_MOST_PANELS);
    const gboolean together = count <= FX_COLOURS;
    Plot plot = {.figure = fx_figure_new(chart->title,
                                         together && !chart->wide ? FX_HALF_WIDTH : FX_FULL_WIDTH),
                 .chart = chart,
                 .x = {.range = FX_NO_RANGE, .whole = chart->x.whole, .ticks = chart->x.ticks},
                 .y = {.range = chart->y ? *chart->y : FX_NO_RANGE}};
    if (chart->about) {
        fx_figure_note(plot.figure, "%s", chart->about);
    }
    gboolean has_references = FALSE;
    for (guint i = 0; i < count; i++) {
        const FxLine *line = line_at(chart, i);
        take_in(&plot, line->points, line->values);
        take_in(&plot, line->reference, line->values);
        has_references |= line->reference != NULL;
    }
    plot.x.range = fx_range_padded(plot.x.range, chart->bars ? 0.06 : 0.02);
    plot.y.range = fx_range_padded(plot.y.range, 0.06);
    if (together) {
        draw_together(&plot);
    } else {
        draw_panels(&plot, count);
    }
    if (!together && has_references) {
        fx_figure_note(plot.figure, "Grey: the baseline.");
    }
    if (count < chart->lines->len) {
        fx_figure_note(plot.figure, "Thinned to the first %u of %s panels.", count,
                       fx_grouped(chart->lines->len).text);
    }
    for (guint i = 0; i < count; i++) {
        if (is_cut(&plot, line_at(chart, i)->points)) {
            fx_figure_note(plot.figure, "Wide intervals are cut at the frame.");
            break;
        }
    }
    return plot.figure;
}
