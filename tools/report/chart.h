/* Lines of means with their intervals: on one pair of axes, or if they are many, a panel each. */
#pragma once

#include "figure.h"

enum { FX_MOST_PANELS = 40 };

typedef struct {
    const char *name, *colour;
    const GArray *points;    /* FxPoint, in order of x. A mean of NaN breaks the line */
    const GArray *reference; /* drawn in grey in its panel; may be NULL */
    FxRange values;          /* that the means were made from */
} FxLine;

typedef struct {
    const char *title, *x_label, *y_label;
    const GArray *lines; /* FxLine */
    FxScale x;           /* only `whole` and `ticks` are read */
    gboolean bars;       /* in place of bands */
    gboolean wide;       /* even if the lines are few */
    const FxRange *y;    /* to take in besides the lines; may be NULL */
    const char *about;   /* the first of its notes; may be NULL */
} FxChart;

FxFigure *fx_chart_draw(const FxChart *chart);
