/* Arithmetic that gives the same bits on every CPU, and loops compiled for each instruction set.
 *
 * The C library's exp, log, pow and tanh differ between versions and CPUs; sqrt, floor and fabs do
 * not. Compile with -ffp-contract=off and without -ffast-math. With -O3 -fno-trapping-math
 * -fno-math-errno, loops over the float functions here are vectorised. */
#ifndef FORNIX_NUMERIC_H
#define FORNIX_NUMERIC_H

#include <fornix/host.h>
#include <math.h>
#include <string.h>

#define FX_INLINE static inline __attribute__((always_inline))

/* FX_KERNEL(name, (parameters), (arguments)) { body } defines name(host, arguments), which runs the
 * body as compiled for the widest instructions that the host allows. */
/* clang-format off */
#define FX_UNPACK(...) __VA_ARGS__
#if defined(__x86_64__)
#define FX_KERNEL(name, parameters, arguments) \
    FX_INLINE void name##_body parameters; \
    __attribute__((target("avx512f,avx512vl,avx512dq,avx512bw"))) \
    static void name##_avx512 parameters { name##_body arguments; } \
    __attribute__((target("avx2"))) \
    static void name##_avx2 parameters { name##_body arguments; } \
    static void name##_scalar parameters { name##_body arguments; } \
    static inline void name(const fx_host *fx_chooser, FX_UNPACK parameters) { \
        if (fx_chooser->simd >= FX_SIMD_AVX512) { name##_avx512 arguments; } \
        else if (fx_chooser->simd == FX_SIMD_AVX2) { name##_avx2 arguments; } \
        else { name##_scalar arguments; } \
    } \
    FX_INLINE void name##_body parameters
#else
#define FX_KERNEL(name, parameters, arguments) \
    FX_INLINE void name##_body parameters; \
    static inline void name(const fx_host *fx_chooser, FX_UNPACK parameters) { \
        (void)fx_chooser; \
        name##_body arguments; \
    } \
    FX_INLINE void name##_body parameters
#endif
/* clang-format on */

/* Before a loop whose passes touch different memory, this saves the checks for overlap. */
#if defined(__clang__)
#define FX_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define FX_INDEPENDENT _Pragma("GCC ivdep")
#endif

/* These three pass on a NaN in `value`, so that divergence is seen. */
FX_INLINE float fx_at_least(float value, float low) { return value < low ? low : value; }
FX_INLINE float fx_at_most(float value, float high) { return value > high ? high : value; }
FX_INLINE float fx_clip(float value, float low, float high) {
    return fx_at_most(fx_at_least(value, low), high);
}

/* Relative error below 3e-7. The argument is limited to [-87, 88]. */
FX_INLINE float fx_expf(float x) {
    const float rounder =
        12582912.0F; /* adding 1.5 * 2^23 leaves the nearest integer in low bits */
    x = fx_clip(x, -87.0F, 88.0F);
    const float shifted = x * 1.44269504F + rounder;
    const float twos = shifted - rounder;
    const float r = (x - twos * 0.693359375F) + twos * 2.12194440e-4F;
    const float tail = 1.0F / 24 + r * (1.0F / 120 + r * (1.0F / 720 + r * (1.0F / 5040)));
    const float series = 1.0F + (r + r * r * (0.5F + r * (1.0F / 6 + r * tail)));
    uint32_t bits;
    float power;
    memcpy(&bits, &shifted, sizeof bits);
    bits = (bits + 127U) << 23;
    memcpy(&power, &bits, sizeof power);
    return series * power;
}

/* Relative error below 3e-7. Only for positive numbers that are finite and not denormal. */
FX_INLINE float fx_logf(float x) {
    const uint32_t root_half = 0x3F3504F3U; /* the fraction is taken from sqrt(1/2) to sqrt(2) */
    uint32_t bits;
    float fraction;
    memcpy(&bits, &x, sizeof bits);
    bits += 0x3F800000U - root_half;
    const float twos = (float)((int32_t)(bits >> 23) - 127);
    bits = (bits & 0x007FFFFFU) + root_half;
    memcpy(&fraction, &bits, sizeof fraction);
    const float z = (fraction - 1) / (fraction + 1);
    const float s = z * z;
    const float tail = s * (2.0F / 3 + s * (0.4F + s * (2.0F / 7 + s * (2.0F / 9))));
    return twos * 0.693147181F + (2 * z + z * tail);
}

/* Relative error below 1e-6. */
FX_INLINE float fx_tanhf(float x) {
    const float s = x * x;
    const float near_zero =
        x * (1.0F + s * (-1.0F / 3 + s * (2.0F / 15 + s * (-17.0F / 315 + s * (62.0F / 2835)))));
    const float elsewhere = 1.0F - 2.0F / (fx_expf(fx_at_most(2.0F * x, 40.0F)) + 1.0F);
    return s < 0.09F ? near_zero : elsewhere;
}

/* Relative error below 1e-15. */
static inline double fx_exp(double x) {
    if (!(x > -746.0 && x < 710.0)) {
        return x < 0 ? 0.0 : x * HUGE_VAL;
    }
    const double twos = floor(x * 1.4426950408889634 + 0.5);
    const double r = (x - twos * 0.693147180369123816490) - twos * 1.90821492927058770002e-10;
    double series = 1.0;
    for (int n = 13; n > 0; n--) {
        series = 1.0 + series * (r / n);
    }
    return ldexp(series, (int)twos);
}

/* Relative error below 1e-15. */
static inline double fx_log(double x) {
    if (!(x > 0 && x < HUGE_VAL)) {
        return x == 0 ? -HUGE_VAL : x > 0 ? x : (double)NAN;
    }
    int twos;
    double fraction = frexp(x, &twos);
    if (fraction < 0.70710678118654752) {
        fraction *= 2;
        twos--;
    }
    const double z = (fraction - 1) / (fraction + 1);
    const double s = z * z;
    const double tail = 1.0 / 13 + s * (1.0 / 15 + s * (1.0 / 17 + s * (1.0 / 19 + s / 21)));
    const double series =
        1 + s * (1.0 / 3 + s * (0.2 + s * (1.0 / 7 + s * (1.0 / 9 + s * (1.0 / 11 + s * tail)))));
    return 2 * z * series + twos * 0.69314718055994531;
}

/* Whole exponents are worked by multiplication, and allow a negative base. */
static inline double fx_pow(double base, double exponent) {
    if (exponent != floor(exponent) || fabs(exponent) > 1e9) {
        return fx_exp(exponent * fx_log(base));
    }
    double result = 1;
    for (uint32_t n = (uint32_t)fabs(exponent); n; n >>= 1) {
        result *= (n & 1U) ? base : 1;
        base *= base;
    }
    return exponent < 0 ? 1 / result : result;
}

#endif
