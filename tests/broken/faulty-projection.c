/* A projection that goes wrong in the way that `fault` names. */
#include <fornix/projection.h>
#include <string.h>

typedef struct {
    const char *fault;
    uint32_t wirings;
} Faulty;

static const fx_field fields[] = {FX_TEXT(Faulty, fault, "none", "what to do wrong")};

static int has(const Faulty *self, const char *fault) { return strcmp(self->fault, fault) == 0; }

static void setup(void *self, const fx_projection *projection, fx_layout *layout) {
    (void)self;
    layout->range_synapses = projection->synapses->receivers;
}

static void wire(void *instance, const fx_projection *projection) {
    Faulty *self = instance;
    const uint32_t first = has(self, "outside") ? projection->synapses->receivers : 0;
    const uint32_t sender = has(self, "unsteady") ? self->wirings++ : 0;
    projection->host->wire_sender(projection->synapses, sender, first, 1);
}

static void transmit(void *self, const fx_projection *projection, const float *pre, float *out) {
    if (!has(self, "unset")) {
        projection->host->send(projection->synapses, pre, out);
    }
}

static const fx_projection_methods methods = {.setup = setup, .wire = wire, .transmit = transmit};

FX_PLUGIN(FX_PROJECTION, "faulty-projection", "Goes wrong on request", Faulty, fields, methods);
