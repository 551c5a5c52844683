/* How the weights of a projection are drawn: init.c reads it, and draw.c follows it. */
#pragma once

#include "data/array.h"
#include "network/init.h"

typedef enum { VALUE, UNIFORM, NORMAL, MATRIX, TRANSPOSE, LAW_COUNT } Law;

struct FxInit {
    Law law;
    FxValue value;
    double sender, receiver, bank; /* what `value` reads */
    double pair[2];
    FxArray *matrix;
    const FxProjection *other;
    double density, zeros;
    gboolean symmetric, alike;
    fx_random *random;
};
