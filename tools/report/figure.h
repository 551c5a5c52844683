/* An SVG figure that stands alone: its title, scales, axes and notes. Sizes are in pixels. */
#pragma once

#include "markup.h"

#include <math.h>

enum { FX_HALF_WIDTH = 500, FX_FULL_WIDTH = 1024, FX_FIGURE_TOP = 40, FX_MARGIN = 14 };

#define FX_INK "#1f2630"
#define FX_MUTED "#5d6773"
#define FX_FAINT "#e6e9ed"
#define FX_BLUE "#0072b2"
#define FX_WARNING "#b34700"
#define FX_FONTS "Helvetica,Arial,Liberation Sans,sans-serif"

/* After Okabe and Ito, who chose them to differ for colour-blind readers. The first is dark grey.
 */
enum { FX_COLOURS = 7 };
extern const char *const fx_colours[FX_COLOURS];

typedef struct {
    double x, mean, low, high;
} FxPoint;

typedef struct {
    double low, high;
} FxRange;

#define FX_NO_RANGE ((FxRange){INFINITY, -INFINITY})
/* Passes over values that are not finite. */
void fx_range_add(FxRange *range, double value);
/* Takes in a mean, and its interval as far as that lies within the values it was made from: with
 * two or three subjects, whole intervals would squeeze the data flat. */
void fx_range_add_estimate(FxRange *range, FxPoint estimate, FxRange values);
/* Wider by this share at each end, and never empty. */
FxRange fx_range_padded(FxRange range, double share);

typedef struct {
    FxRange range;
    double start, end;   /* where the ends of the range lie */
    gboolean whole;      /* ticks stand only at whole numbers */
    const GArray *ticks; /* FxTick, or NULL for round numbers */
} FxScale;

typedef struct {
    double value;
    const char *label;
} FxTick;

/* A value outside the range lies at its edge. */
double fx_scale_at(const FxScale *scale, double value);

typedef struct {
    char *title;
    GString *svg, *notes;
    double width, height; /* the notes go below that height */
} FxFigure;

FxFigure *fx_figure_new(const char *title, double width);
void fx_figure_note(FxFigure *figure, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Gives the whole <svg> element, and frees the figure. */
char *fx_figure_finish(FxFigure *figure);

typedef struct {
    double size;        /* 12 if 0 */
    double room;        /* the text is shortened to fit; no limit if 0 */
    const char *anchor; /* "middle" or "end"; the start if NULL */
    const char *colour; /* ink if NULL */
    gboolean bold, upright;
} FxFont;

/* `y` is the middle of the line. Text that was shortened has the whole as its tooltip. */
void fx_draw_text(FxFigure *figure, double x, double y, const char *text, FxFont font);
void fx_draw_line(FxFigure *figure, double x1, double y1, double x2, double y2, const char *colour,
                  double width);

/* Ticks below `y`, and grid lines from there up to `top`. `label` may be NULL. */
void fx_draw_x_axis(FxFigure *figure, const FxScale *scale, double y, double top,
                    const char *label);
/* Ticks to the left of `x`, and grid lines from there to `right`. */
void fx_draw_y_axis(FxFigure *figure, const FxScale *scale, double x, double right,
                    const char *label);
/* The room that a y axis needs to its left, label included. */
double fx_y_axis_width(const FxScale *scale);
