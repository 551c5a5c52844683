/* A region that brings the program down in the way that `how` names, once `now` is not 0.
 * CRASHER_SPARES stops that, so that a run can be resumed with the very same file. */
#include <fornix/region.h>
#include <stdlib.h>
#include <threads.h>

enum { WRITE, IN_HOST, CALL_NULL, ABORT, EXIT, RECURSE };

typedef struct {
    int32_t how;
    float now;
    float *nowhere;
    void (*nothing)(void);
} Crasher;

static const fx_field fields[] = {
    FX_CHOICE(Crasher, how, "write|in-host|call-null|abort|exit|recurse", "the kind of crash"),
    FX_REAL(Crasher, now, 1, 0, 1, "whether to crash"),
};

static uint64_t recurse(uint64_t depth) {
    volatile uint64_t frame[32] = {depth};
    return depth ? recurse(depth + 1) + frame[0] : 0;
}

static void update(void *instance, const fx_region *region) {
    const Crasher *self = instance;
    switch (self->now != 0 && !getenv("CRASHER_SPARES") ? self->how : -1) {
    case WRITE:
        *self->nowhere = 1;
        break;
    case IN_HOST:
        region->host->uniform(region->random, self->nowhere, 1);
        break;
    case CALL_NULL:
        self->nothing();
        break;
    case ABORT:
        abort();
    case EXIT:
        /* The pause lets other threads get here too. */
        thrd_sleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
        exit(0);
    case RECURSE:
        region->activity[0] = (float)recurse(1);
        break;
    default:
        break;
    }
}

static const fx_region_methods methods = {.update = update};

FX_PLUGIN(FX_REGION, "crasher", "Crashes on request", Crasher, fields, methods);
