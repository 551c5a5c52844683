#include "figure.h"

/* So that the width of a range, and a step between its ticks, is an ordinary number. */
#define LARGEST 1e307
#define SMALLEST 1e-290

enum { TICK_SIZE = 11, NOTE_SIZE = 11, NOTE_LEADING = 15, X_TICK_GAP = 62, Y_TICK_GAP = 36 };

const char *const fx_colours[FX_COLOURS] = {"#3b424c", FX_BLUE,   "#d55e00", "#009e73",
                                            "#cc79a7", "#e69f00", "#56b4e9"};

void fx_range_add(FxRange *range, double value) {
    if (isfinite(value)) {
        range->low = MIN(range->low, CLAMP(value, -LARGEST, LARGEST));
        range->high = MAX(range->high, CLAMP(value, -LARGEST, LARGEST));
    }
}

void fx_range_add_estimate(FxRange *range, FxPoint estimate, FxRange values) {
    fx_range_add(range, estimate.mean);
    if (!isnan(estimate.low)) {
        fx_range_add(range, MAX(estimate.low, values.low));
        fx_range_add(range, MIN(estimate.high, values.high));
    }
}

FxRange fx_range_padded(FxRange range, double share) {
    if (range.low > range.high) {
        return (FxRange){0, 1};
    }
    const double size = MAX(fabs(range.low), fabs(range.high));
    double pad = (range.high - range.low) * share;
    if (size < SMALLEST) {
        pad = 1;
    } else if (range.high - range.low <= size * 1e-6) {
        pad = size / 10;
    }
    return (FxRange){range.low - pad, range.high + pad};
}

double fx_scale_at(const FxScale *scale, double value) {
    const double share = (value - scale->range.low) / (scale->range.high - scale->range.low);
    return scale->start + CLAMP(share, 0, 1) * (scale->end - scale->start);
}

FxFigure *fx_figure_new(const char *title, double width) {
    FxFigure *figure = g_new(FxFigure, 1);
    *figure =
        (FxFigure){g_strdup(title), g_string_new(NULL), g_string_new(NULL), width, FX_FIGURE_TOP};
    fx_draw_text(figure, FX_MARGIN, 20, title,
                 (FxFont){.size = 14, .bold = TRUE, .room = width - 2 * FX_MARGIN});
    return figure;
}

void fx_figure_note(FxFigure *figure, const char *format, ...) {
    g_string_append(figure->notes, figure->notes->len ? " " : "");
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(figure->notes, format, arguments);
    va_end(arguments);
}

static void draw_notes(FxFigure *figure) {
    const FxFont font = {
        .size = NOTE_SIZE, .colour = FX_MUTED, .room = figure->width - 2 * FX_MARGIN};
    g_auto(GStrv) words = g_strsplit(figure->notes->str, " ", -1);
    for (GStrv word = words; *word;) {
        g_autoptr(GString) line = g_string_new(*word++);
        for (; *word &&
               fx_text_width(line->str, NOTE_SIZE) + fx_text_width(*word, NOTE_SIZE) + NOTE_SIZE <
                   font.room;
             word++) {
            g_string_append_printf(line, " %s", *word);
        }
        fx_draw_text(figure, FX_MARGIN, figure->height + NOTE_LEADING / 2.0, line->str, font);
        figure->height += NOTE_LEADING;
    }
}

char *fx_figure_finish(FxFigure *figure) {
    draw_notes(figure);
    const double height = figure->height + 10;
    GString *svg = g_string_new(NULL);
    fx_put(svg,
           "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" "
           "width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" role=\"img\" "
           "aria-label=\"%s\" font-family=\"" FX_FONTS "\" font-size=\"12\" fill=\"" FX_INK "\">\n"
           "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
           figure->width, height, figure->width, height, figure->title);
    g_string_append_printf(svg, "%s</svg>\n", figure->svg->str);
    g_string_free(figure->svg, TRUE);
    g_string_free(figure->notes, TRUE);
    g_free(figure->title);
    g_free(figure);
    return g_string_free(svg, FALSE);
}

void fx_draw_text(FxFigure *figure, double x, double y, const char *text, FxFont font) {
    GString *svg = figure->svg;
    const double size = font.size > 0 ? font.size : 12;
    g_autofree char *shown =
        fx_text_fit(text, size * (font.bold ? 1.06 : 1), font.room > 0 ? font.room : INFINITY);
    g_string_append_printf(svg, "<text x=\"%.1f\" y=\"%.1f\"", x, y + size * 0.35);
    if (font.upright) {
        g_string_append_printf(svg, " transform=\"rotate(-90 %.1f %.1f)\"", x, y);
    }
    if (font.size > 0) {
        g_string_append_printf(svg, " font-size=\"%g\"", size);
    }
    if (font.anchor) {
        g_string_append_printf(svg, " text-anchor=\"%s\"", font.anchor);
    }
    if (font.colour) {
        g_string_append_printf(svg, " fill=\"%s\"", font.colour);
    }
    g_string_append(svg, font.bold ? " font-weight=\"bold\">" : ">");
    if (!g_str_equal(shown, text)) {
        fx_put(svg, "<title>%s</title>", text);
    }
    fx_put(svg, "%s</text>\n", shown);
}

void fx_draw_line(FxFigure *figure, double x1, double y1, double x2, double y2, const char *colour,
                  double width) {
    g_string_append_printf(figure->svg,
                           "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" stroke-width=\"%g\"/>\n",
                           x1, y1, x2, y2, colour, width);
}

typedef struct {
    double at;
    FxWord label;
} Mark;

static double round_step(double least) {
    const double power = pow(10, floor(log10(least)));
    const double leading = least / power;
    return power * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10);
}

/* At least two, unless the range holds only one whole number. */
static GArray *round_marks(const FxScale *scale, double gap) {
    GArray *marks = g_array_new(FALSE, FALSE, sizeof(Mark));
    const FxRange range = scale->range;
    double step = 0;
    for (int count = MAX(2, (int)(fabs(scale->end - scale->start) / gap) + 1); count < 40;
         count++) {
        step = round_step((range.high - range.low) / count);
        if (floor(range.high / step) > ceil(range.low / step)) {
            break;
        }
    }
    step = scale->whole ? MAX(step, 1) : step;
    const double first = ceil(range.low / step - 1e-9);
    for (int i = 0; i < 40 && first + i <= range.high / step + 1e-9; i++) {
        const double value = (first + i) * step;
        Mark mark = {fx_scale_at(scale, value), fx_digits_to(value, 7)};
        g_array_append_val(marks, mark);
    }
    return marks;
}

static GArray *marks_of(const FxScale *scale, double gap) {
    if (!scale->ticks) {
        return round_marks(scale, gap);
    }
    GArray *marks = g_array_new(FALSE, FALSE, sizeof(Mark));
    for (guint i = 0; i < scale->ticks->len; i++) {
        const FxTick *tick = &g_array_index(scale->ticks, FxTick, i);
        Mark mark = {.at = fx_scale_at(scale, tick->value)};
        g_autofree char *label = fx_text_fit(tick->label, TICK_SIZE, 80);
        g_autofree char *bounded = g_utf8_substring(label, 0, MIN(g_utf8_strlen(label, -1), 19));
        g_strlcpy(mark.label.text, bounded, sizeof mark.label.text);
        g_array_append_val(marks, mark);
    }
    return marks;
}

void fx_draw_x_axis(FxFigure *figure, const FxScale *scale, double y, double top,
                    const char *label) {
    g_autoptr(GArray) marks = marks_of(scale, X_TICK_GAP);
    double free_from = scale->start - 24;
    for (guint i = 0; i < marks->len; i++) {
        const Mark *mark = &g_array_index(marks, Mark, i);
        const double half = fx_text_width(mark->label.text, TICK_SIZE) / 2;
        const double middle = CLAMP(mark->at, scale->start - 24 + half, scale->end + 12 - half);
        if (middle - half < free_from - 0.01) {
            continue;
        }
        free_from = middle + half + 6;
        if (top < y) {
            fx_draw_line(figure, mark->at, top, mark->at, y, FX_FAINT, 1);
        }
        fx_draw_line(figure, mark->at, y, mark->at, y + 4, FX_MUTED, 1);
        fx_draw_text(figure, middle, y + 13, mark->label.text,
                     (FxFont){.size = TICK_SIZE, .anchor = "middle", .colour = FX_MUTED});
    }
    fx_draw_line(figure, scale->start, y, scale->end, y, FX_MUTED, 1);
    if (label) {
        fx_draw_text(figure, (scale->start + scale->end) / 2, y + 31, label,
                     (FxFont){.anchor = "middle", .room = scale->end - scale->start + 24});
    }
}

double fx_y_axis_width(const FxScale *scale) {
    g_autoptr(GArray) marks = marks_of(scale, Y_TICK_GAP);
    double widest = 18;
    for (guint i = 0; i < marks->len; i++) {
        widest = MAX(widest, fx_text_width(g_array_index(marks, Mark, i).label.text, TICK_SIZE));
    }
    return widest + 28;
}

void fx_draw_y_axis(FxFigure *figure, const FxScale *scale, double x, double right,
                    const char *label) {
    g_autoptr(GArray) marks = marks_of(scale, Y_TICK_GAP);
    for (guint i = 0; i < marks->len; i++) {
        const Mark *mark = &g_array_index(marks, Mark, i);
        if (right > x) {
            fx_draw_line(figure, x, mark->at, right, mark->at, FX_FAINT, 1);
        }
        fx_draw_line(figure, x - 4, mark->at, x, mark->at, FX_MUTED, 1);
        fx_draw_text(figure, x - 7, mark->at, mark->label.text,
                     (FxFont){.size = TICK_SIZE, .anchor = "end", .colour = FX_MUTED});
    }
    fx_draw_line(figure, x, scale->start, x, scale->end, FX_MUTED, 1);
    if (label) {
        const double room = fabs(scale->end - scale->start) + 16;
        fx_draw_text(figure, x - fx_y_axis_width(scale) + 7, (scale->start + scale->end) / 2, label,
                     (FxFont){.anchor = "middle", .upright = TRUE, .room = room});
    }
}
