/* A region that goes wrong in the way that `fault` names. */
#include <fornix/numeric.h>
#include <fornix/region.h>
#include <stdlib.h>

typedef struct {
    const char *fault;
    float tau;
    int32_t unit;
    const float *in;
    float *trace, *scratch;
    float remembered;
} Faulty;

static const fx_field fields[] = {
    FX_TEXT(Faulty, fault, "none", "what to do wrong"),
    FX_REAL(Faulty, tau, 2, 0, 10, "a time constant"),
    FX_INTEGER(Faulty, unit, 0, 0, 30, "a unit"),
    FX_PORT(Faulty, in, "summed input"),
    FX_VARIABLE(Faulty, trace, FX_PER_UNIT, FX_ACTIVITY, 0, "a trace"),
    FX_VARIABLE(Faulty, scratch, FX_PER_UNIT, FX_SCRATCH, 0, "room to work"),
};

static int has(const Faulty *self, const char *fault) { return strcmp(self->fault, fault) == 0; }

static void setup(void *instance, const fx_region *region) {
    Faulty *self = instance;
    self->remembered = has(self, "cached") ? self->tau : 0;
    if (has(self, "early-draw")) {
        region->host->below(region->random, 2);
    } else if (has(self, "fussy") && region->size != 12) {
        region->host->fail(self, "needs 12 units");
    }
}

static void misuse_memory(Faulty *self, const fx_region *region) {
    if (has(self, "past-end")) {
        self->trace[region->size] += 1;
    } else if (has(self, "before-start")) {
        region->activity[-1] = 0;
    } else if (has(self, "far")) {
        self->trace[region->size + 2000] = 0;
    } else if (has(self, "input")) {
        ((float *)self->in)[0] = 7;
    } else if (has(self, "limit-index")) {
        self->trace[self->unit] = 1;
    }
}

static void keep_state(Faulty *self, const fx_region *region) {
    static volatile unsigned calls;
    static _Thread_local volatile unsigned thread_calls;
    if (has(self, "static")) {
        calls++;
    } else if (has(self, "thread-local")) {
        thread_calls++;
    } else if (has(self, "static-read")) {
        region->activity[0] = (float)calls++;
    } else if (has(self, "member")) {
        self->remembered += 1;
    } else if (has(self, "scratch")) {
        region->activity[0] = self->scratch[0];
    } else if (has(self, "simd")) {
        region->activity[0] = (float)region->host->simd;
    }
#ifdef USE_LIBRARY
    region->activity[0] = expf((float)(rand() % 2));
#endif
}

static void update(void *instance, const fx_region *region) {
    Faulty *self = instance;
    for (uint32_t j = 0; j < region->size; j++) {
        self->trace[j] += self->in[j] / (has(self, "limit-zero") ? self->tau : 1 + self->tau);
        region->activity[j] = self->trace[j] + self->remembered;
    }
    misuse_memory(self, region);
    keep_state(self, region);
    if (has(self, "nan")) {
        region->activity[0] = self->in[0] / fabsf(self->in[0]);
    } else if (has(self, "crash")) {
        abort();
    } else if (has(self, "exit")) {
        exit(0);
    }
    for (volatile int stuck = has(self, "hang"); stuck;) {
    }
}

static const fx_region_methods methods = {.setup = setup, .update = update};

FX_PLUGIN(FX_REGION, "faulty-region", "Goes wrong on request", Faulty, fields, methods);
