/* A figure with a row for each condition or stage: its subjects, and its paired difference. */
#pragma once

#include "run.h"

typedef struct {
    const char *label;
    const FxRunCondition *condition;
    const FxRunOutcome *outcome;
    const FxContrast *contrast; /* NULL for a baseline, or where nothing is compared */
    guint skipped;              /* rows left out before this one */
} FxFigureRow;

/* Whether the difference passes the test at 5% after Holm's correction, or has no test because it
 * is the same in every subject, and not 0. */
gboolean fx_contrast_is_clear(const FxContrast *contrast);
/* The baseline of all the rows that have one; NULL if they have several, or none. */
const FxRunCondition *fx_rows_baseline(const GArray *rows);
FxFigure *fx_rows_draw(const FxRun *run, const GArray *rows, const char *title,
                       const char *measure);
