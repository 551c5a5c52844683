/* Degraded copies of the rows of a table: units are dropped, then flipped, then jittered. */
#include <fornix/task.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *column, *into;
    int32_t patterns, bipolar;
    float drop, flip, jitter;
} noisy;

static const fx_field fields[] = {
    FX_TEXT(noisy, column, "pattern", "the column to copy"),
    FX_TEXT(noisy, into, "cue", "the column that takes the copy, which may be the same"),
    FX_INTEGER(noisy, patterns, -1, -1, INT32_MAX,
               "number of copies, going round the rows in order; -1 makes one of each"),
    FX_REAL(noisy, drop, 0, 0, 1, "exactly this share of the non-zero units, rounded, becomes 0"),
    FX_REAL(noisy, flip, 0, 0, 1, "the chance that a unit turns from x to 1 - x"),
    FX_FLAG(noisy, bipolar, 0, "a flip turns x to -x"),
    FX_REAL(noisy, jitter, 0, 0, HUGE_VAL, "SD of the Gaussian noise added to each unit"),
};

typedef struct {
    uint32_t *origin, *active, *dropped;
    float *draws;
} workspace;

static void degrade(const noisy *n, const fx_task *task, workspace w, float *row, uint32_t width) {
    const fx_host *host = task->host;
    if (n->drop > 0) {
        const uint32_t active = host->nonzero(row, width, w.active);
        const uint32_t dropped = (uint32_t)round((double)n->drop * active);
        host->choose(task->random, active, dropped, w.dropped);
        for (uint32_t k = 0; k < dropped; k++) {
            row[w.active[w.dropped[k]]] = 0;
        }
    }
    if (n->flip > 0) {
        const float ends = n->bipolar ? 0 : 1;
        host->uniform(task->random, w.draws, width);
        for (uint32_t i = 0; i < width; i++) {
            row[i] = w.draws[i] < n->flip ? ends - row[i] : row[i];
        }
    }
    if (n->jitter > 0) {
        host->normal(task->random, w.draws, width);
        for (uint32_t i = 0; i < width; i++) {
            row[i] += n->jitter * w.draws[i];
        }
    }
}

static void make(void *self, const fx_task *task) {
    const noisy *n = self;
    const fx_column source = task->source(task, n->column);
    const size_t width = source.width;
    const uint32_t rows = n->patterns < 0 || !source.rows ? source.rows : (uint32_t)n->patterns;
    float *copies = width ? task->add_column(task, n->into, rows, source.width) : NULL;
    if (!copies) {
        return;
    }
    uint32_t *room = calloc(rows + 3 * width, sizeof *room);
    if (!room) {
        task->host->fail(self, "out of memory");
        return;
    }
    const workspace w = {room, room + rows, room + rows + width,
                         (float *)(room + rows + 2 * width)};
    for (uint32_t row = 0; row < rows; row++) {
        w.origin[row] = row % source.rows;
        memcpy(copies + row * width, source.values + w.origin[row] * width, width * sizeof(float));
        degrade(n, task, w, copies + row * width, source.width);
    }
    task->keep_rows(task, w.origin, rows);
    free(room);
}

static const fx_task_methods methods = {.make = make};

FX_PLUGIN(FX_TASK, "noisy", "Partial or noisy copies of the rows of a table", noisy, fields,
          methods);
