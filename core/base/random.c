#include "base/random.h"

#include <fornix/numeric.h>
#include <glib.h>

uint64_t fx_random_key(const char *name) {
    uint64_t key = 0;
    for (; *name; name++) {
        key = fx_random_mix(key + FX_RANDOM_STEP + (unsigned char)*name);
    }
    return key;
}

void fx_random_seed(fx_random *random, uint64_t seed, uint64_t subject, uint64_t key) {
    const uint64_t animal = fx_random_mix(fx_random_mix(seed + FX_RANDOM_STEP) + subject);
    random->state = fx_random_mix(animal ^ key);
}

FX_INLINE float from_bits(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* For a normal, positive x, with an error below 2e-7 of the result. */
FX_INLINE float logarithm(float x) {
    const uint32_t root_half = 0x3F3504F3U;
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits += 0x3F800000U - root_half;
    const float twos = (float)((int32_t)(bits >> 23) - 127);
    const float fraction = from_bits((bits & 0x7FFFFFU) + root_half);
    const float z = (fraction - 1) / (fraction + 1);
    const float s = z * z;
    return twos * 0.693147181F +
           z * (2 + s * (2.0F / 3 + s * (0.4F + s * (2.0F / 7 + s * (2.0F / 9)))));
}

/* Each draw of 64 bits gives two numbers, and neither loop has a branch, so both vectorise. */
FX_INLINE void uniform_pair(uint64_t bits, float *out) {
    out[0] = (float)(int32_t)((uint32_t)bits >> 8) * 0x1p-24F;
    out[1] = (float)(int32_t)(bits >> 40) * 0x1p-24F;
}

/* Box and Muller's method. The angle is drawn within an eighth of a turn of 0, where short series
 * are exact to rounding, and two more bits mirror it round the circle. */
FX_INLINE void normal_pair(uint64_t bits, float *out) {
    const uint32_t low = (uint32_t)bits;
    const float level = ((float)(int32_t)(bits >> 33) + 0.5F) * 0x1p-31F;
    const float radius = sqrtf(-2 * logarithm(level));
    const float angle = ((float)(int32_t)(low >> 9) + 0.5F - 0x1p22F) * (0.785398163F * 0x1p-22F);
    const float s = angle * angle;
    const float sine =
        angle * (1 + s * (-1.0F / 6 + s * (1.0F / 120 + s * (-1.0F / 5040 + s * (1.0F / 362880)))));
    const float cosine = 1 + s * (-0.5F + s * (1.0F / 24 + s * (-1.0F / 720 + s * (1.0F / 40320))));
    const float across = low & 1U ? -cosine : cosine;
    out[0] = radius * (low & 2U ? sine : across);
    out[1] = radius * (low & 2U ? across : sine);
}

FX_INLINE void fill(fx_random *random, float *out, uint32_t count,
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

void fx_random_uniform(fx_random *random, float *out, uint32_t count) {
    fill(random, out, count, uniform_pair);
}

void fx_random_normal(fx_random *random, float *out, uint32_t count) {
    fill(random, out, count, normal_pair);
}

/* The top 32 bits of a 96-bit product; the bias is below bound / 2^64. */
uint32_t fx_random_below(fx_random *random, uint32_t bound) {
    const uint64_t bits = fx_random_bits(random);
    const uint64_t low = (bits & UINT32_MAX) * bound;
    return (uint32_t)(((bits >> 32) * bound + (low >> 32)) >> 32);
}

/* Floyd's sampling, with a bit set of the numbers taken. Each thread keeps its set, left clear. */
void fx_random_choose(fx_random *random, uint32_t bound, uint32_t count, uint32_t *out) {
    static GPrivate kept = G_PRIVATE_INIT((GDestroyNotify)g_array_unref);
    GArray *set = g_private_get(&kept);
    if (!set) {
        set = g_array_new(FALSE, TRUE, sizeof(uint64_t));
        g_private_set(&kept, set);
    }
    if (set->len <= bound / 64) {
        g_array_set_size(set, bound / 64 + 1);
    }
    uint64_t *taken = &g_array_index(set, uint64_t, 0);
    count = MIN(count, bound);
    for (uint32_t k = 0; k < count; k++) {
        const uint32_t top = bound - count + k;
        uint32_t pick = fx_random_below(random, top + 1);
        pick = (taken[pick / 64] >> (pick % 64)) & 1U ? top : pick;
        taken[pick / 64] |= 1ULL << (pick % 64);
        out[k] = pick;
    }
    for (uint32_t k = 0; k < count; k++) {
        taken[out[k] / 64] = 0;
    }
}

void fx_random_shuffle(fx_random *random, uint32_t *values, uint32_t count) {
    for (uint32_t left = count; left > 1; left--) {
        const uint32_t pick = fx_random_below(random, left);
        const uint32_t value = values[pick];
        values[pick] = values[left - 1];
        values[left - 1] = value;
    }
}
