/* Sixteen floats, in whatever registers this file is compiled for. */
#pragma once

#include "kernels/kernels.h"

#include <fornix/numeric.h>

#if defined(FX_LANES_AVX512)
#include <immintrin.h>

#define THIS_SET FX_SIMD_AVX512
#define FOR_THIS_SET(name) name##_avx512

typedef __m512 Lanes;
/* How many can be kept in registers as running sums. */
#define LANES_IN_FLIGHT 8U

FX_INLINE __mmask16 lanes_mask(uint32_t count) { return (__mmask16)((1U << count) - 1); }
FX_INLINE Lanes lanes_of(float value) { return _mm512_set1_ps(value); }
FX_INLINE Lanes lanes_load(const float *from) { return _mm512_loadu_ps(from); }
FX_INLINE void lanes_store(float *to, Lanes a) { _mm512_storeu_ps(to, a); }
FX_INLINE Lanes lanes_load_part(const float *from, uint32_t count) {
    return _mm512_maskz_loadu_ps(lanes_mask(count), from);
}
FX_INLINE void lanes_store_part(float *to, Lanes a, uint32_t count) {
    _mm512_mask_storeu_ps(to, lanes_mask(count), a);
}
FX_INLINE Lanes lanes_add(Lanes a, Lanes b) { return _mm512_add_ps(a, b); }
FX_INLINE Lanes lanes_mul(Lanes a, Lanes b) { return _mm512_mul_ps(a, b); }
FX_INLINE Lanes lanes_div(Lanes a, Lanes b) { return _mm512_div_ps(a, b); }
/* A cast is not safe: GCC 12 may spill the 16 bits of a comparison and read back 32. */
FX_INLINE uint32_t lanes_bits(__mmask16 mask) {
    uint32_t bits;
    __asm__("kmovw %1, %0" : "=r"(bits) : "k"(mask));
    return bits;
}
FX_INLINE uint32_t lanes_differ(Lanes a, Lanes b) {
    return lanes_bits(_mm512_cmp_ps_mask(a, b, _CMP_NEQ_UQ));
}
FX_INLINE uint32_t lanes_beyond(Lanes a, Lanes b) {
    return lanes_bits(_mm512_cmp_ps_mask(a, b, _CMP_NLE_UQ));
}
FX_INLINE __m256 lanes_halve(Lanes a) {
    return _mm256_add_ps(_mm512_castps512_ps256(a), _mm512_extractf32x8_ps(a, 1));
}

#elif defined(FX_LANES_AVX2)
#include <immintrin.h>

#define THIS_SET FX_SIMD_AVX2
#define FOR_THIS_SET(name) name##_avx2

typedef struct {
    __m256 low, high;
} Lanes;
#define LANES_IN_FLIGHT 4U

FX_INLINE __m256i lanes_mask(int count) {
    static const int32_t ramp[FX_LANES + 8] = {-1, -1, -1, -1, -1, -1, -1, -1,
                                               -1, -1, -1, -1, -1, -1, -1, -1};
    return _mm256_loadu_si256((const __m256i *)(ramp + FX_LANES - count));
}
FX_INLINE Lanes lanes_of(float value) {
    return (Lanes){_mm256_set1_ps(value), _mm256_set1_ps(value)};
}
FX_INLINE Lanes lanes_load(const float *from) {
    return (Lanes){_mm256_loadu_ps(from), _mm256_loadu_ps(from + 8)};
}
FX_INLINE void lanes_store(float *to, Lanes a) {
    _mm256_storeu_ps(to, a.low);
    _mm256_storeu_ps(to + 8, a.high);
}
FX_INLINE Lanes lanes_load_part(const float *from, uint32_t count) {
    return (Lanes){_mm256_maskload_ps(from, lanes_mask((int)count)),
                   count > 8 ? _mm256_maskload_ps(from + 8, lanes_mask((int)count - 8))
                             : _mm256_setzero_ps()};
}
FX_INLINE void lanes_store_part(float *to, Lanes a, uint32_t count) {
    _mm256_maskstore_ps(to, lanes_mask((int)count), a.low);
    if (count > 8) {
        _mm256_maskstore_ps(to + 8, lanes_mask((int)count - 8), a.high);
    }
}
#define LANES_BOTH(operation, a, b)                                                                \
    (Lanes) { operation((a).low, (b).low), operation((a).high, (b).high) }
#define LANES_COMPARE(a, b, how)                                                                   \
    ((uint32_t)_mm256_movemask_ps(_mm256_cmp_ps((a).low, (b).low, how)) |                          \
     (uint32_t)_mm256_movemask_ps(_mm256_cmp_ps((a).high, (b).high, how)) << 8)
FX_INLINE Lanes lanes_add(Lanes a, Lanes b) { return LANES_BOTH(_mm256_add_ps, a, b); }
FX_INLINE Lanes lanes_mul(Lanes a, Lanes b) { return LANES_BOTH(_mm256_mul_ps, a, b); }
FX_INLINE Lanes lanes_div(Lanes a, Lanes b) { return LANES_BOTH(_mm256_div_ps, a, b); }
FX_INLINE uint32_t lanes_differ(Lanes a, Lanes b) { return LANES_COMPARE(a, b, _CMP_NEQ_UQ); }
FX_INLINE uint32_t lanes_beyond(Lanes a, Lanes b) { return LANES_COMPARE(a, b, _CMP_NLE_UQ); }
FX_INLINE __m256 lanes_halve(Lanes a) { return _mm256_add_ps(a.low, a.high); }

#else

#define THIS_SET FX_SIMD_SCALAR
#define FOR_THIS_SET(name) name##_scalar

typedef struct {
    float at[FX_LANES];
} Lanes;
#define LANES_IN_FLIGHT 2U

#define LANES_EACH(value)                                                                          \
    Lanes result;                                                                                  \
    for (uint32_t k = 0; k < FX_LANES; k++) {                                                      \
        result.at[k] = (value);                                                                    \
    }                                                                                              \
    return result
#define LANES_WHERE(condition)                                                                     \
    uint32_t result = 0;                                                                           \
    for (uint32_t k = 0; k < FX_LANES; k++) {                                                      \
        result |= (uint32_t)(condition) << k;                                                      \
    }                                                                                              \
    return result
static inline Lanes lanes_of(float value) { LANES_EACH(value); }
static inline Lanes lanes_load(const float *from) { LANES_EACH(from[k]); }
static inline void lanes_store(float *to, Lanes a) { memcpy(to, a.at, sizeof a.at); }
static inline Lanes lanes_load_part(const float *from, uint32_t count) {
    LANES_EACH(k < count ? from[k] : 0);
}
static inline void lanes_store_part(float *to, Lanes a, uint32_t count) {
    memcpy(to, a.at, count * sizeof(float));
}
static inline Lanes lanes_add(Lanes a, Lanes b) { LANES_EACH(a.at[k] + b.at[k]); }
static inline Lanes lanes_mul(Lanes a, Lanes b) { LANES_EACH(a.at[k] * b.at[k]); }
static inline Lanes lanes_div(Lanes a, Lanes b) { LANES_EACH(a.at[k] / b.at[k]); }
static inline uint32_t lanes_differ(Lanes a, Lanes b) { LANES_WHERE(a.at[k] != b.at[k]); }
static inline uint32_t lanes_beyond(Lanes a, Lanes b) { LANES_WHERE(!(a.at[k] <= b.at[k])); }
#endif

/* Adds the upper half to the lower, again and again. */
FX_INLINE float lanes_total(Lanes a) {
#if defined(FX_LANES_AVX512) || defined(FX_LANES_AVX2)
    const __m256 eight = lanes_halve(a);
    const __m128 four = _mm_add_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps(eight, 1));
    const __m128 two = _mm_add_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)));
#else
    for (uint32_t half = FX_LANES / 2; half; half /= 2) {
        for (uint32_t k = 0; k < half; k++) {
            a.at[k] += a.at[k + half];
        }
    }
    return a.at[0];
#endif
}

/* Lists `at` plus the position of each bit, and returns how many there are. */
FX_INLINE uint32_t lanes_list(uint32_t *out, uint32_t bits, uint32_t at) {
#if defined(FX_LANES_AVX512)
    const __m512i lane = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const __m512i all = _mm512_add_epi32(lane, _mm512_set1_epi32((int)at));
    const uint32_t count = (uint32_t)__builtin_popcount(bits);
    _mm512_mask_storeu_epi32(out, lanes_mask(count), _mm512_maskz_compress_epi32(bits, all));
#else
    uint32_t count = 0;
    for (; bits; bits &= bits - 1) {
        out[count++] = at + (uint32_t)__builtin_ctz(bits);
    }
#endif
    return count;
}

/* Stores the lanes_total of each of FX_LANES vectors. */
FX_INLINE void lanes_store_totals(float *out, const Lanes *all) {
#if defined(FX_LANES_AVX512)
    /* Each step halves two vectors and packs the results into one. The last two steps work within
     * quarters, which transposes a 4 by 4 grid; taking the vectors transposed undoes that. */
#define HALVE(shuffle, a, b, low, high) _mm512_add_ps(shuffle(a, b, low), shuffle(a, b, high))
    Lanes four[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        const Lanes a = HALVE(_mm512_shuffle_f32x4, all[k], all[k + 4], 0x44, 0xEE);
        const Lanes b = HALVE(_mm512_shuffle_f32x4, all[k + 8], all[k + 12], 0x44, 0xEE);
        four[k] = HALVE(_mm512_shuffle_f32x4, a, b, 0x88, 0xDD);
    }
    const Lanes a = HALVE(_mm512_shuffle_ps, four[0], four[1], 0x44, 0xEE);
    const Lanes b = HALVE(_mm512_shuffle_ps, four[2], four[3], 0x44, 0xEE);
    lanes_store(out, HALVE(_mm512_shuffle_ps, a, b, 0x88, 0xDD));
#undef HALVE
#else
    for (uint32_t k = 0; k < FX_LANES; k++) {
        out[k] = lanes_total(all[k]);
    }
#endif
}

/* The values from `at` on, with zeros past `count`. */
FX_INLINE Lanes lanes_at(const float *values, uint32_t at, uint32_t count) {
    return count - at >= FX_LANES ? lanes_load(values + at)
                                  : lanes_load_part(values + at, count - at);
}

/* sum + a * b, rounded twice. */
FX_INLINE Lanes lanes_add_product(Lanes sum, Lanes a, Lanes b) {
    return lanes_add(sum, lanes_mul(a, b));
}
