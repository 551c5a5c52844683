/* Measures: plugins and expressions, observed trial by trial and combined over a window. */
#pragma once

#include "protocol/parts.h"

typedef enum { FX_MEAN, FX_SUM, FX_MIN, FX_MAX, FX_SD, FX_LAST } FxCombination;

typedef struct {
    const char *name;
    const FxNode *node;
    double *latest;
    FxComponent *component; /* or NULL, for `value` */
    fx_measure context;
    FxValue value, when;
    FxCombination over;
    GPtrArray *uses;
    double count, total, spread; /* of the open window */
} FxMeasure;

/* In two steps, since anything may name a measure, and a measure may name anything. */
void fx_measures_declare(FxModel *model);
void fx_measures_bind(FxModel *model);
FxMeasure *fx_model_measure(const FxModel *model, const char *name);
/* The measures that a name or list names; what they need is noted. */
GPtrArray *fx_find_measures(FxModel *model, const FxNode *node);

/* Updates `latest` alone. */
void fx_measure_take(FxMeasure *measure);
void fx_measure_open(FxMeasure *measure);
void fx_measure_observe(FxMeasure *measure);
void fx_measure_close(FxMeasure *measure);
