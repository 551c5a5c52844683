/* The tables of a config: read, written in place, joined, made by tasks or captured. */
#pragma once

#include "protocol/parts.h"

#include <string.h>

/* In the order of their keys. */
typedef enum { FX_FROM_TASK, FX_FROM_FILE, FX_FROM_ROWS, FX_FROM_CAPTURE, FX_FROM_TABLES } FxOrigin;

/* A column of the result, pieced together from ranges of others. */
typedef struct {
    const char *column;
    guint32 first, width;
} FxPiece;

typedef struct {
    const char *name;
    GArray *pieces;
} FxNewColumn;

typedef struct {
    const char *column;
    fx_column *member;
} FxWatcher;

/* A vector, or without one an expression. */
typedef struct {
    FxVector vector;
    FxValue value;
} FxCaptured;

struct FxDataset {
    FxModel *model;
    const char *name;
    const FxNode *node;
    FxOrigin origin;
    FxTable *table; /* its present rows; NULL if it could not be built */
    double rows;    /* for expressions */
    guint64 stamp;  /* rises when they change */
    GArray *watchers;
    gboolean building, built;

    FxTable *base; /* of a file, or rows in place */
    GPtrArray *sources;
    guint64 source_stamps;
    FxComponent *task;

    FxValue where, first, count;
    GPtrArray *where_items;
    GArray *new_columns;
    gboolean follows_signals; /* so it is narrowed anew each time */
    gboolean varies;          /* between subjects, or during one */
    gboolean waits;           /* for captured rows */
    char *shortfall;          /* why `first` and `count` cannot be met just now */

    GArray *captured; /* the FxCaptured of each column */
    GPtrArray *uses;
    gsize capacity;
};

/* dataset.c: building */
void fx_datasets_build(FxModel *model);
FxDataset *fx_find_dataset(FxModel *model, const char *name, const FxNode *where);
/* The tables that a name or list names, each of which must have that origin. */
GPtrArray *fx_find_datasets(FxModel *model, const FxNode *node, FxOrigin origin);
/* A column of numbers, or NULL after reporting. */
const FxColumn *fx_find_column(const FxDataset *dataset, const FxTable *table, const char *name,
                               const FxNode *where);

/* rows.c: the present rows */
void fx_datasets_birth(FxModel *model);
/* Brings a table that shows others up to date. */
void fx_dataset_refresh(FxDataset *dataset);
/* The same, before a use for which too few rows are a failure. */
void fx_dataset_require(FxDataset *dataset);
void fx_dataset_make(FxDataset *dataset);
void fx_dataset_clear(FxDataset *dataset);
void fx_dataset_capture(FxDataset *dataset);
/* Takes over `table` as its present rows. */
void fx_dataset_set(FxDataset *dataset, FxTable *table);
/* What its sources or its task give, before it is narrowed; NULL after a failure. */
FxTable *fx_dataset_gather(FxDataset *dataset);
FxTable *fx_dataset_narrow(FxDataset *dataset, const FxTable *table);
/* Gives `to` those rows of each column of numbers that it lacks. */
gboolean fx_dataset_keep_columns(const FxDataset *dataset, FxTable *to, const FxTable *from,
                                 const guint32 *rows);
/* Reports while the model is being built, and otherwise ends the subject. */
void fx_dataset_fail(const FxDataset *dataset, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* task.c; NULL after a failure */
FxTable *fx_task_run(FxDataset *dataset, const FxTable *source);

/* inline_rows.c; NULL after reporting */
FxTable *fx_rows_read(FxNetwork *network, const FxNode *rows);

/* items.c: how plugins and expressions reach tables */
FxItem *fx_model_item(void *user, const char *name, const FxNode *where);
gboolean fx_model_column(void *user, const FxNode *reference, fx_column *member);
gboolean fx_dataset_operand(FxModel *model, const char *name, FxOperand *operand);
/* An item as wide as that column of the table, or NULL after reporting. `items` holds those made.
 */
FxItem *fx_item_of(const FxDataset *dataset, const FxTable *table, const char *name,
                   const FxNode *where, GPtrArray *items);

/* `column` is NULL for the number of the row. */
static inline void fx_item_load(FxItem *item, const FxColumn *column, guint32 row) {
    if (!column || item->size == 1) {
        item->values[0] = column ? column->values[row] : (float)row;
    } else {
        fx_copy_floats(item->values, column->values + (gsize)row * item->size, item->size);
    }
}
