/* Pearson's correlation between vectors of activity. */
#pragma once

#include <fornix/numeric.h>

enum { FX_PEARSON_LANES = 8 };

/* Sums of the values less a first value each, in double precision. A constant vector then has no
 * spread at all, and a small spread about a large mean survives. */
typedef struct fx_moments {
    double x, y, xx, yy, xy;
} fx_moments;

FX_KERNEL(fx_sum_moments, (const float *x, const float *y, uint32_t count, fx_moments *out),
          (x, y, count, out)) {
    double sums[5][FX_PEARSON_LANES] = {{0}};
    for (size_t first = 0; first < count; first += FX_PEARSON_LANES) {
        const size_t lanes = count - first < FX_PEARSON_LANES ? count - first : FX_PEARSON_LANES;
        for (size_t k = 0; k < lanes; k++) {
            const double dx = (double)x[first + k] - x[0];
            const double dy = (double)y[first + k] - y[0];
            sums[0][k] += dx;
            sums[1][k] += dy;
            sums[2][k] += dx * dx;
            sums[3][k] += dy * dy;
            sums[4][k] += dx * dy;
        }
    }
    *out = (fx_moments){0};
    for (size_t k = 0; k < FX_PEARSON_LANES; k++) {
        out->x += sums[0][k];
        out->y += sums[1][k];
        out->xx += sums[2][k];
        out->yy += sums[3][k];
        out->xy += sums[4][k];
    }
}

/* 0 if either vector is constant. */
static inline double fx_pearson(const fx_host *host, const float *x, const float *y,
                                uint32_t count) {
    fx_moments sum;
    fx_sum_moments(host, x, y, count, &sum);
    const double spreads = (count * sum.xx - sum.x * sum.x) * (count * sum.yy - sum.y * sum.y);
    return spreads <= 0 ? 0 : (count * sum.xy - sum.x * sum.y) / sqrt(spreads);
}
