/* Comparing whole patterns, for tasks and measures. */
#pragma once

#include <stdint.h>

/* Unlike memcmp, this holds 0 and -0 to be the same. */
static inline int same_pattern(const float *a, const float *b, uint32_t width) {
    uint32_t i = 0;
    while (i < width && a[i] == b[i]) {
        i++;
    }
    return i == width;
}
