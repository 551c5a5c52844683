#include "base/random.h"

#include "base/draws.h"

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

void fx_random_uniform(fx_random *random, float *out, uint32_t count) {
    fx_draw_uniform(random, out, count);
}

void fx_random_normal(fx_random *random, float *out, uint32_t count) {
    fx_draw_normal(random, out, count);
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
