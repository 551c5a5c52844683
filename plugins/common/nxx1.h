/* Leabra's activation curve: x / (x + 1), as it looks after smoothing with Gaussian noise.
 *
 * It is pieced together from a sigmoid foot below threshold, a straight ramp, and the plain curve,
 * whose gain is lowered a little near threshold. */
#pragma once

#include <fornix/numeric.h>

#define FX_NXX1_RAMP 0.01F /* where the ramp ends */

typedef struct fx_nxx1 {
    float gain, low_gain, gain_slope;
    float foot_height, foot_slope, foot_start;
    float ramp_slope;
} fx_nxx1;

FX_INLINE float fx_nxx1_drive(const fx_nxx1 *curve, float x) {
    return x * fx_at_most(curve->low_gain + curve->gain_slope * x, curve->gain);
}

static inline fx_nxx1 fx_nxx1_new(float gain, float noise) {
    fx_nxx1 curve = {.gain = gain,
                     .low_gain = 0.9F * gain,
                     .gain_slope = 0.01F * gain / noise,
                     .foot_height = (float)(0.33 * fx_pow((double)gain * noise, 0.8)),
                     .foot_slope = -3 / noise,
                     .foot_start = -6 * noise};
    const float z = fx_nxx1_drive(&curve, FX_NXX1_RAMP);
    curve.ramp_slope = (z / (z + 1) - curve.foot_height / 2) / FX_NXX1_RAMP;
    return curve;
}

/* `x` is the excitation above threshold. The foot and the curve share one division. */
FX_INLINE float fx_nxx1_at(const fx_nxx1 *curve, float x) {
    const float z = fx_nxx1_drive(curve, x);
    const float foot = fx_expf(curve->foot_slope * fx_clip(x, curve->foot_start, 0));
    const float ratio = (x < 0 ? curve->foot_height : z) / (1 + (x < 0 ? foot : z));
    const float ramp = curve->foot_height / 2 + curve->ramp_slope * x;
    const float value = (x >= 0) & (x < FX_NXX1_RAMP) ? ramp : ratio;
    return x <= curve->foot_start ? 0 : value;
}
