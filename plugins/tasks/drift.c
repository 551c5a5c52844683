/* Drift of context: in each row of the source, some units that are on move to places that were off.
 */
#include "../common/move_bits.h"

#include <string.h>

typedef struct {
    const char *column;
    int32_t pools, moves;
    uint32_t *room;
} Drift;

static const fx_field fields[] = {
    FX_TEXT(Drift, column, "context", "the column that drifts"),
    FX_INTEGER(Drift, pools, 1, 1, 1e9, "equal parts of it, which drift separately"),
    FX_INTEGER(Drift, moves, 1, 0, 1e9, "units that move in each part"),
    FX_VARIABLE(Drift, room, FX_ANY, FX_SCRATCH | FX_BYTES, 0, "room for choosing units"),
};

static void make(void *instance, const fx_task *task) {
    Drift *self = instance;
    const fx_column source = task->source(task, self->column);
    if (!source.width) {
        return;
    }
    const uint32_t pools = (uint32_t)self->pools;
    if (source.width % pools) {
        task->host->fail(self, "'%s' has %u values, which do not make %u equal pools", self->column,
                         source.width, pools);
        return;
    }
    const uint32_t width = source.width / pools;
    float *out = task->add_column(task, self->column, source.rows, source.width);
    if (!out || !task->host->resize(self, (void *)&self->room, width * sizeof(uint32_t))) {
        return;
    }
    for (size_t part = 0; part < (size_t)source.rows * pools; part++) {
        memcpy(out + part * width, source.values + part * width, width * sizeof(float));
        if (!fx_move_bits(task, out + part * width, width, (uint32_t)self->moves, self->room)) {
            task->host->fail(self, "row %zu of '%s' has a pool with fewer than %d units on, or off",
                             part / pools, self->column, self->moves);
            return;
        }
    }
}

static const fx_task_methods methods = {.make = make};

FX_PLUGIN(FX_TASK, "drift", "Moves some active units of a column to new places", Drift, fields,
          methods);
