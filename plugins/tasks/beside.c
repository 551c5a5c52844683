/* Sets a column of another table beside the rows of `from`, as when targets have their own file. */
#include <fornix/task.h>
#include <string.h>

typedef struct {
    fx_column take;
    const char *into;
} beside;

static const fx_field fields[] = {
    FX_COLUMN(beside, take, "the column to add, which has as many rows as `from`"),
    FX_TEXT(beside, into, "target", "its name here"),
};

static void make(void *self, const fx_task *task) {
    const beside *b = self;
    if (b->take.rows != task->source_rows) {
        task->host->fail(self, "`take` has %u rows, but `from` has %u", b->take.rows,
                         task->source_rows);
        return;
    }
    float *values = task->add_column(task, b->into, b->take.rows, b->take.width);
    if (values && b->take.rows) {
        memcpy(values, b->take.values, (size_t)b->take.rows * b->take.width * sizeof *values);
    }
}

static const fx_task_methods methods = {.make = make};

FX_PLUGIN(FX_TASK, "beside", "Adds a column of another table, row for row", beside, fields,
          methods);
