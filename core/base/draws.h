/* Filling arrays with random numbers. It is inline so that each kernel set compiles its own. */
#pragma once

#include "base/random.h"

#include <fornix/numeric.h>

FX_INLINE float draw_from_bits(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* For a normal, positive x, with an error below 2e-7 of the result. */
FX_INLINE float draw_logarithm(float x) {
    const uint32_t root_half = 0x3F3504F3U;
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits += 0x3F800000U - root_half;
    const float twos = (float)((int32_t)(bits >> 23) - 127);
    const float fraction = draw_from_bits((bits & 0x7FFFFFU) + root_half);
    const float z = (fraction - 1) / (fraction + 1);
    const float s = z * z;
    return twos * 0.693147181F +
           z * (2 + s * (2.0F / 3 + s * (0.4F + s * (2.0F / 7 + s * (2.0F / 9)))));
}

/* Each draw of 64 bits gives two numbers, and nothing branches, so the loops vectorise. */
FX_INLINE void draw_uniform_pair(uint64_t bits, float *out) {
    out[0] = (float)(int32_t)((uint32_t)bits >> 8) * 0x1p-24F;
    out[1] = (float)(int32_t)(bits >> 40) * 0x1p-24F;
}

/* Box and Muller's method. The angle is drawn within an eighth of a turn of 0, where short series
 * are exact to rounding, and two more bits mirror it round the circle. */
FX_INLINE void draw_normal_pair(uint64_t bits, float *out) {
    const uint32_t low = (uint32_t)bits;
    const float level = ((float)(int32_t)(bits >> 33) + 0.5F) * 0x1p-31F;
    const float radius = sqrtf(-2 * draw_logarithm(level));
    const float angle = ((float)(int32_t)(low >> 9) + 0.5F - 0x1p22F) * (0.785398163F * 0x1p-22F);
    const float s = angle * angle;
    const float sine =
        angle * (1 + s * (-1.0F / 6 + s * (1.0F / 120 + s * (-1.0F / 5040 + s * (1.0F / 362880)))));
    const float cosine = 1 + s * (-0.5F + s * (1.0F / 24 + s * (-1.0F / 720 + s * (1.0F / 40320))));
    const float across = low & 1U ? -cosine : cosine;
    out[0] = radius * (low & 2U ? sine : across);
    out[1] = radius * (low & 2U ? across : sine);
}

FX_INLINE void draw_positive_pair(uint64_t bits, float *out) {
    out[0] = ((float)(int32_t)((uint32_t)bits >> 1) + 0.5F) * 0x1p-31F;
    out[1] = ((float)(int32_t)(bits >> 33) + 0.5F) * 0x1p-31F;
}

FX_INLINE void draw_fill(fx_random *random, float *out, uint32_t count,
                         void (*pair)(uint64_t, float *)) {
    uint64_t state = random->state;
    for (size_t i = 0; i < count / 2; i++) {
        state += FX_RANDOM_STEP;
        pair(fx_random_mix(state), out + 2 * i);
    }
    random->state = state;
    if (count % 2) {
        float last[2];
        pair(fx_random_bits(random), last);
        out[count - 1] = last[0];
    }
}

static inline void fx_draw_uniform(fx_random *random, float *out, uint32_t count) {
    draw_fill(random, out, count, draw_uniform_pair);
}

static inline void fx_draw_normal(fx_random *random, float *out, uint32_t count) {
    draw_fill(random, out, count, draw_normal_pair);
}

#define FX_GAP_BATCH 256U

/* FX_GAP_BATCH runs of failures before a success, where `stretch` is 1 / log(chance of failure). */
static inline void fx_draw_gaps(fx_random *random, float stretch, uint32_t *out) {
    float levels[FX_GAP_BATCH];
    draw_fill(random, levels, FX_GAP_BATCH, draw_positive_pair);
    for (size_t i = 0; i < FX_GAP_BATCH; i++) {
        out[i] = (uint32_t)(int32_t)fx_at_most(stretch * draw_logarithm(levels[i]), 2e9F);
    }
}
