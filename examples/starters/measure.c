/* How widely activity is spread: mean(x)^2 / mean(x^2). For 0s and 1s, the share that is on. */
#include <fornix/measure.h>
#include <math.h>

/* The host allocates one of these for each use in a config, and fills in the fields below. */
typedef struct {
    fx_vector of;
} Measure;

static const fx_field fields[] = {
    FX_INPUT(Measure, of, FX_ANY, NULL, "any vector"),
};

static double observe(void *instance, const fx_measure *measure) {
    const fx_vector of = ((const Measure *)instance)->of;
    const double sum = measure->host->sum(of.values, of.size);
    const double squares = measure->host->dot(of.values, of.values, of.size);
    return squares > 0 ? sum * sum / (of.size * squares) : NAN; /* NaN is "no value" */
}

static const fx_measure_methods methods = {.observe = observe};

FX_PLUGIN(FX_MEASURE, "STARTER", "How widely activity is spread", Measure, fields, methods);
