/* Leabra's activation curve: x / (x + 1), as it looks after smoothing with Gaussian noise.
 *
 * It is pieced together from a sigmoid foot below threshold, a straight ramp, and the plain curve,
 * whose gain is lowered a little near threshold. */
#pragma once

#include <fornix/numeric.h>

#define FX_NXX1_RAMP 0.01F /* where the ramp ends */

typedef struct fx_nxx1 {
    float gain, low_gain, gain_slope;
    float foot_height, foot_start, foot_series[3];
    float ramp_slope;
} fx_nxx1;

FX_INLINE float fx_nxx1_drive(const fx_nxx1 *curve, float x) {
    return x * fx_at_most(curve->low_gain + curve->gain_slope * x, curve->gain);
}

static inline fx_nxx1 fx_nxx1_new(float gain, float noise) {
    const float s = -3 / noise / 32;
    fx_nxx1 curve = {.gain = gain,
                     .low_gain = 0.9F * gain,
                     .gain_slope = 0.01F * gain / noise,
                     .foot_height = (float)(0.33 * fx_pow((double)gain * noise, 0.8)),
                     .foot_series = {s, s * s / 2, s * s * s / 6},
                     .foot_start = -6 * noise};
    const float z = fx_nxx1_drive(&curve, FX_NXX1_RAMP);
    curve.ramp_slope = (z / (z + 1) - curve.foot_height / 2) / FX_NXX1_RAMP;
    return curve;
}

/* exp(-3 x / noise) for x <= 0, as the 32nd power of a short series. Its error grows only where the
 * foot has all but vanished, and moves the result by less than 1e-5 of the foot's height. */
FX_INLINE float fx_nxx1_exp(const fx_nxx1 *curve, float x) {
    const float *c = curve->foot_series;
    float power = (1 + c[0] * x) + (x * x) * (c[1] + c[2] * x);
    for (int k = 0; k < 5; k++) {
        power *= power;
    }
    return power;
}

/* `x` is the excitation above threshold. The foot and the curve share one division. */
FX_INLINE float fx_nxx1_at(const fx_nxx1 *curve, float x) {
    const float z = fx_nxx1_drive(curve, x);
    const float foot = fx_nxx1_exp(curve, x);
    const float ratio = (x < 0 ? curve->foot_height : z) / (1 + (x < 0 ? foot : z));
    const float ramp = curve->foot_height / 2 + curve->ramp_slope * x;
    const float value = ((x >= 0) & (x < FX_NXX1_RAMP)) ? ramp : ratio;
    return x <= curve->foot_start ? 0 : value;
}
