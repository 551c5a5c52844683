/* Matrices as coloured cells. */
#pragma once

#include "figure.h"

typedef struct {
    guint rows, columns;
    float *values; /* row after row */
} FxMatrix;

typedef enum { FX_SEQUENTIAL, FX_DIVERGING, FX_GREYS } FxPalette;

typedef struct {
    FxPalette palette;
    FxRange range;
    gboolean reversed;
} FxColouring;

/* Diverging about 0 if the values have both signs. */
FxColouring fx_colouring_for(FxRange values);

typedef struct {
    double x, y, width, height;
} FxBox;

/* As one embedded PNG with a pixel a cell. Values that are not finite are magenta. */
void fx_draw_matrix(FxFigure *figure, const FxMatrix *matrix, FxColouring colouring, FxBox box);
/* Its ticks and label lie to the left of the box. */
void fx_draw_colour_bar(FxFigure *figure, FxColouring colouring, FxBox box, const char *label);
