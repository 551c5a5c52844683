/* Turns columns of unit numbers into patterns with those units on. A column with several numbers a
 * row gives several active units. Without `labels`, it makes one row for each unit. */
#include <fornix/task.h>
#include <math.h>
#include <string.h>

enum { LONGEST_NAME = 255 };

typedef struct {
    const char *labels, *column;
    int32_t size, base;
} one_hot;

static const fx_field fields[] = {
    FX_TEXT(one_hot, labels, "", "columns of `from` to replace, with commas between them"),
    FX_FIELD(one_hot, size, FX_ROLE_INTEGER, 0, FX_REQUIRED, 1, 1, INT32_MAX, NULL,
             "units in a pattern"),
    FX_INTEGER(one_hot, base, 0, -INT32_MAX, INT32_MAX, "the label of the first unit"),
    FX_TEXT(one_hot, column, "", "name of the new column, where only one is made"),
};

static void widen(one_hot *o, const fx_task *task, const char *name) {
    const fx_column labels = task->source(task, name);
    if (!labels.width) {
        return;
    }
    const uint32_t size = (uint32_t)o->size;
    float *patterns = task->add_column(task, *o->column ? o->column : name, labels.rows, size);
    for (size_t k = 0; patterns && k < (size_t)labels.rows * labels.width; k++) {
        const size_t row = k / labels.width;
        const double unit = (double)labels.values[k] - o->base;
        if (!(unit >= 0 && unit < size && unit == floor(unit))) {
            task->host->fail(o, "row %zu has %s = %g, which is not a whole number from %d to %.0f",
                             row + 1, name, labels.values[k], o->base, size - 1.0 + o->base);
            return;
        }
        patterns[row * size + (size_t)unit] = 1;
    }
}

static void make_identity(const one_hot *o, const fx_task *task) {
    const uint32_t size = (uint32_t)o->size;
    float *patterns = task->add_column(task, *o->column ? o->column : "pattern", size, size);
    for (size_t row = 0; patterns && row < size; row++) {
        patterns[row * size + row] = 1;
    }
}

static void make(void *self, const fx_task *task) {
    one_hot *o = self;
    if (!*o->labels) {
        make_identity(o, task);
    } else if (*o->column && strchr(o->labels, ',')) {
        task->host->fail(self, "`column` names one column, but `labels` has several");
        return;
    }
    for (const char *rest = o->labels; *rest; rest += strspn(rest, ", ")) {
        char name[LONGEST_NAME + 1] = {0};
        const size_t length = strcspn(rest, ",");
        memcpy(name, rest, length < LONGEST_NAME ? length : LONGEST_NAME);
        widen(o, task, name);
        rest += length;
    }
}

static const fx_task_methods methods = {.make = make};

FX_PLUGIN(FX_TASK, "one-hot", "Patterns with one unit on, from columns of labels", one_hot, fields,
          methods);
