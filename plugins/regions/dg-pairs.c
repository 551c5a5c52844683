/* A unit for each pair a < b of another vector's values: activity = of[a] * of[b].
 * The pairs come in the order (0, 1), (0, 2) ... (1, 2) ... */
#include <fornix/region.h>

typedef struct {
    fx_vector of;
    float *active;
} dg_pairs;

static const fx_field fields[] = {
    FX_INPUT(dg_pairs, of, FX_ANY, NULL, "the vector of n values; the size is n * (n - 1) / 2"),
    FX_VARIABLE(dg_pairs, active, FX_SCALAR, FX_ACTIVITY, 0, "number of units that are not silent"),
};

static void setup(void *self, const fx_region *region) {
    const dg_pairs *d = self;
    const unsigned long long pairs = d->of.size * (d->of.size - 1ULL) / 2;
    if (pairs != region->size) {
        region->host->fail(self, "`of` has %u values, so the size must be %llu, not %u", d->of.size,
                           pairs, region->size);
    }
}

static void count_active(void *self, const fx_region *region) {
    const dg_pairs *d = self;
    uint32_t active = 0;
    for (uint32_t i = 0; i < region->size; i++) {
        active += region->activity[i] != 0;
    }
    for (uint32_t i = 0; region->alive && i < region->size; i++) {
        active -= region->activity[i] != 0 && region->alive[i] == 0;
    }
    *d->active = (float)active;
}

static void update(void *self, const fx_region *region) {
    const dg_pairs *d = self;
    float *unit = region->activity;
    for (size_t a = 0; a < d->of.size; a++) {
        const float first = d->of.values[a];
        for (size_t b = a + 1; b < d->of.size; b++) {
            *unit++ = first * d->of.values[b];
        }
    }
    count_active(self, region);
}

static const fx_region_methods methods = {.setup = setup, .update = update, .hold = count_active};

FX_PLUGIN(FX_REGION, "dg-pairs", "A unit for each pair of inputs, active when both are", dg_pairs,
          fields, methods);
