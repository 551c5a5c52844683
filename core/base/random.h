/* Random streams keyed by name, so that adding one never moves the draws of another. */
#pragma once

#include <fornix/plugin.h>

/* SplitMix64 (Steele, Lea and Flood 2014). Draw n is a function of state + n, so it vectorises. */
struct fx_random {
    uint64_t state;
};

#define FX_RANDOM_STEP 0x9E3779B97F4A7C15ULL

static inline uint64_t fx_random_mix(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL;
    return z ^ (z >> 31);
}

static inline uint64_t fx_random_bits(fx_random *random) {
    random->state += FX_RANDOM_STEP;
    return fx_random_mix(random->state);
}

/* In [0, 1). */
static inline double fx_random_real(fx_random *random) {
    return (double)(int64_t)(fx_random_bits(random) >> 11) * 0x1p-53;
}

uint64_t fx_random_key(const char *name);
void fx_random_seed(fx_random *random, uint64_t seed, uint64_t subject, uint64_t key);

/* These four are the services of fx_host. */
void fx_random_uniform(fx_random *random, float *out, uint32_t count);
void fx_random_normal(fx_random *random, float *out, uint32_t count);
uint32_t fx_random_below(fx_random *random, uint32_t bound);
void fx_random_choose(fx_random *random, uint32_t bound, uint32_t count, uint32_t *out);

void fx_random_shuffle(fx_random *random, uint32_t *values, uint32_t count);
