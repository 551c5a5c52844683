/* A column of random patterns. With `from`, it is added to the rows of another table. */
#include <fornix/task.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *column;
    int32_t patterns, size, active, bipolar, distinct;
    float density;
} task_settings;

static const fx_field fields[] = {
    FX_TEXT(task_settings, column, "pattern", "name of the column"),
    FX_INTEGER(task_settings, patterns, 0, 0, INT32_MAX, "number of rows; 0 takes that of `from`"),
    FX_FIELD(task_settings, size, FX_ROLE_INTEGER, 0, FX_REQUIRED, 1, 1, INT32_MAX, NULL,
             "units in a pattern"),
    FX_INTEGER(task_settings, active, 0, 0, INT32_MAX, "exactly this many are on; 0 uses density"),
    FX_REAL(task_settings, density, 0.5, 0, 1, "the chance that each unit is on"),
    FX_FLAG(task_settings, bipolar, 0, "units that are off are -1 in place of 0"),
    FX_FLAG(task_settings, distinct, 0, "no pattern comes twice"),
};

static void draw(const task_settings *s, const fx_task *task, uint32_t *chosen, float *pattern) {
    const uint32_t size = (uint32_t)s->size;
    const float off = s->bipolar ? -1 : 0;
    if (!s->active) {
        task->host->uniform(task->random, pattern, size);
    }
    for (uint32_t i = 0; i < size; i++) {
        pattern[i] = !s->active && pattern[i] < s->density ? 1 : off;
    }
    if (s->active) {
        task->host->choose(task->random, size, (uint32_t)s->active, chosen);
    }
    for (int32_t k = 0; k < s->active; k++) {
        pattern[chosen[k]] = 1;
    }
}

static int repeats(const float *values, size_t row, size_t size) {
    for (size_t earlier = 0; earlier < row; earlier++) {
        if (!memcmp(values + earlier * size, values + row * size, size * sizeof *values)) {
            return 1;
        }
    }
    return 0;
}

static void fill(void *self, const fx_task *task, uint32_t *chosen, float *values, uint32_t rows) {
    const task_settings *s = self;
    /* Enough to find the last pattern when the table is to hold every one there is. */
    const uint64_t patience = 1000 + 30 * (uint64_t)rows;
    uint64_t misses = 0;
    for (size_t row = 0; row < rows;) {
        draw(s, task, chosen, values + row * (size_t)s->size);
        if (!s->distinct || !repeats(values, row, (size_t)s->size)) {
            row++;
            misses = 0;
        } else if (++misses > patience) {
            task->host->fail(self, "found only %zu distinct patterns of the %u wanted", row, rows);
            return;
        }
    }
}

static void make(void *self, const fx_task *task) {
    const task_settings *s = self;
    if (s->active > s->size) {
        task->host->fail(self, "active (%d) is more than size (%d)", s->active, s->size);
        return;
    }
    const uint32_t rows = s->patterns ? (uint32_t)s->patterns : task->source_rows;
    float *values = task->add_column(task, s->column, rows, (uint32_t)s->size);
    if (!values) {
        return;
    }
    uint32_t *chosen = calloc((size_t)s->active + 1, sizeof *chosen);
    if (!chosen) {
        task->host->fail(self, "out of memory");
        return;
    }
    fill(self, task, chosen, values, rows);
    free(chosen);
}

static const fx_task_methods methods = {.make = make};

FX_PLUGIN(FX_TASK, "random-patterns", "Random binary or bipolar patterns", task_settings, fields,
          methods);
