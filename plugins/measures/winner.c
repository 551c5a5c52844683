/* The position of a vector's largest value, from 0. The first wins a tie. */
#include <fornix/measure.h>

typedef struct {
    fx_vector of;
} winner;

static const fx_field fields[] = {
    FX_INPUT(winner, of, FX_ANY, NULL, "any vector"),
};

static double observe(void *self, const fx_measure *measure) {
    (void)measure;
    const winner *m = self;
    uint32_t best = 0;
    for (uint32_t i = 1; i < m->of.size; i++) {
        best = m->of.values[i] > m->of.values[best] ? i : best;
    }
    return best;
}

static const fx_measure_methods methods = {.observe = observe};

FX_PLUGIN(FX_MEASURE, "winner", "The position of the largest value, from 0", winner, fields,
          methods);
