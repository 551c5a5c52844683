/* Drops the rows of a table whose pattern came before, and counts how often each came. */
#include "../common/patterns.h"
#include <fornix/task.h>
#include <stdlib.h>

typedef struct {
    const char *column, *tally;
} distinct;

static const fx_field fields[] = {
    FX_TEXT(distinct, column, "pattern", "the column that tells rows apart"),
    FX_TEXT(distinct, tally, "times", "a new column: how many rows had this pattern"),
};

/* Lists the first row of each pattern, and returns how many there are. */
static uint32_t tally_rows(fx_column source, uint32_t *firsts, uint32_t *times) {
    const size_t width = source.width;
    uint32_t found = 0;
    for (uint32_t row = 0; row < source.rows; row++) {
        uint32_t k = 0;
        while (k < found && !same_pattern(source.values + firsts[k] * width,
                                          source.values + row * width, source.width)) {
            k++;
        }
        if (k == found) {
            firsts[found++] = row;
        }
        times[k]++;
    }
    return found;
}

static void make(void *self, const fx_task *task) {
    const distinct *d = self;
    const fx_column source = task->source(task, d->column);
    if (!source.width) {
        return;
    }
    uint32_t *firsts = calloc(2 * (size_t)source.rows + 1, sizeof *firsts);
    if (!firsts) {
        task->host->fail(self, "out of memory");
        return;
    }
    uint32_t *times = firsts + source.rows;
    const uint32_t found = tally_rows(source, firsts, times);
    float *tally = task->add_column(task, d->tally, found, 1);
    if (tally) {
        for (uint32_t k = 0; k < found; k++) {
            tally[k] = (float)times[k];
        }
        task->keep_rows(task, firsts, found);
    }
    free(firsts);
}

static const fx_task_methods methods = {.make = make};

FX_PLUGIN(FX_TASK, "distinct", "The rows of a table without their repeats", distinct, fields,
          methods);
