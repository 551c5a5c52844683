/* The present rows of each table. */
#include "network/component.h"
#include "protocol/dataset.h"

enum { MOST_CAPTURED_VALUES = 1 << 30 };

void fx_dataset_fail(const FxDataset *dataset, const char *format, ...) {
    FxNetwork *network = dataset->model->network;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (network->diagnostics) {
        fx_node_error(dataset->node, network->diagnostics, "%s", cause);
    } else {
        fx_network_fail(network, FALSE, "table '%s': %s", dataset->name, cause);
    }
}

static void announce(FxDataset *dataset) {
    dataset->stamp++;
    dataset->rows = dataset->table->rows;
    for (guint i = 0; i < dataset->watchers->len; i++) {
        const FxWatcher *watcher = &g_array_index(dataset->watchers, FxWatcher, i);
        const FxColumn *column = fx_table_find(dataset->table, watcher->column);
        *watcher->member = (fx_column){column->values, dataset->table->rows, column->width};
    }
}

/* Everything was compiled against the columns that the table had when the config was checked. */
static gboolean same_columns(const FxTable *a, const FxTable *b) {
    for (guint i = 0; i < a->columns->len; i++) {
        const FxColumn *column = a->columns->pdata[i];
        const FxColumn *other = fx_table_find(b, column->name);
        if (!other || other->width != column->width) {
            return FALSE;
        }
    }
    return TRUE;
}

void fx_dataset_set(FxDataset *dataset, FxTable *table) {
    if (table && dataset->table && !same_columns(dataset->table, table)) {
        fx_dataset_fail(dataset, "its columns changed during the run");
        fx_table_free(table);
    } else if (table) {
        fx_table_free(dataset->table);
        dataset->table = table;
        dataset->capacity = table->rows;
        announce(dataset);
    }
}

static FxColumn *add_column(const FxDataset *dataset, FxTable *table, const char *name,
                            guint64 width) {
    FxNetwork *network = dataset->model->network;
    /* What is copied while the config is checked is copied again for each subject. */
    if (network->diagnostics && width <= FX_MAX_TABLE_VALUES / MAX(table->rows, 1) &&
        !fx_network_claim(network, dataset->node, width * table->rows * sizeof(float))) {
        return NULL;
    }
    FxColumn *column = width <= G_MAXINT32 ? fx_table_add(table, name, (guint32)width) : NULL;
    if (!column) {
        fx_dataset_fail(dataset, "column '%s' is too large", name);
    }
    return column;
}

static gboolean join_column(const FxDataset *dataset, FxTable *joined, const FxColumn *first) {
    for (guint i = 0; i < dataset->sources->len; i++) {
        const FxDataset *source = dataset->sources->pdata[i];
        const FxColumn *column = fx_table_find(source->table, first->name);
        if (!column || column->texts) {
            return TRUE;
        }
        if (column->width != first->width) {
            fx_dataset_fail(dataset, "column '%s' has %u values in '%s', but %u in the first table",
                            first->name, column->width, source->name, first->width);
            return FALSE;
        }
    }
    const FxColumn *made = add_column(dataset, joined, first->name, first->width);
    gsize at = 0;
    for (guint i = 0; made && i < dataset->sources->len; i++) {
        const FxTable *source = ((const FxDataset *)dataset->sources->pdata[i])->table;
        const gsize count = (gsize)source->rows * first->width;
        if (count) {
            memcpy(made->values + at, fx_table_find(source, first->name)->values,
                   count * sizeof(float));
        }
        at += count;
    }
    return made != NULL;
}

static FxTable *join(const FxDataset *dataset) {
    guint64 rows = 0;
    for (guint i = 0; i < dataset->sources->len; i++) {
        rows += ((const FxDataset *)dataset->sources->pdata[i])->table->rows;
    }
    if (rows > G_MAXINT32) {
        fx_dataset_fail(dataset, "has too many rows");
        return NULL;
    }
    g_autoptr(FxTable) joined = fx_table_new((guint32)rows);
    const FxDataset *first = dataset->sources->len ? dataset->sources->pdata[0] : NULL;
    for (guint i = 0; first && i < first->table->columns->len; i++) {
        if (!join_column(dataset, joined, first->table->columns->pdata[i])) {
            return NULL;
        }
    }
    return g_steal_pointer(&joined);
}

static void copy_piece(const FxColumn *to, guint32 at, const FxColumn *from, const FxPiece *piece,
                       const guint32 *rows, guint32 count) {
    for (guint32 r = 0; r < count; r++) {
        memcpy(to->values + (gsize)r * to->width + at,
               from->values + (gsize)rows[r] * from->width + piece->first,
               piece->width * sizeof(float));
    }
}

gboolean fx_dataset_keep_columns(const FxDataset *dataset, FxTable *to, const FxTable *from,
                                 const guint32 *rows) {
    for (guint i = 0; i < from->columns->len; i++) {
        const FxColumn *column = from->columns->pdata[i];
        if (column->texts || fx_table_find(to, column->name)) {
            continue;
        }
        const FxColumn *made = add_column(dataset, to, column->name, column->width);
        if (!made) {
            return FALSE;
        }
        copy_piece(made, 0, column, &(FxPiece){NULL, 0, column->width}, rows, to->rows);
    }
    return TRUE;
}

static gboolean add_new_column(const FxDataset *dataset, FxTable *to, const FxTable *from,
                               const FxNewColumn *plan, const guint32 *rows) {
    guint64 width = 0;
    for (guint k = 0; k < plan->pieces->len; k++) {
        width += g_array_index(plan->pieces, FxPiece, k).width;
    }
    const FxColumn *made = add_column(dataset, to, plan->name, width);
    for (guint32 k = 0, at = 0; made && k < plan->pieces->len; k++) {
        const FxPiece *piece = &g_array_index(plan->pieces, FxPiece, k);
        copy_piece(made, at, fx_table_find(from, piece->column), piece, rows, to->rows);
        at += piece->width;
    }
    return made != NULL;
}

static guint32 filter_rows(const FxDataset *dataset, const FxTable *table, guint32 *rows) {
    guint32 count = 0;
    for (guint32 row = 0; row < table->rows; row++) {
        for (guint i = 0; i < dataset->where_items->len; i++) {
            FxItem *item = dataset->where_items->pdata[i];
            fx_item_load(item, fx_table_find(table, item->name), row);
        }
        rows[count] = row;
        count += fx_value(&dataset->where) != 0;
    }
    return count;
}

FxTable *fx_dataset_narrow(FxDataset *dataset, const FxTable *table) {
    g_autofree guint32 *rows = g_new0(guint32, (gsize)table->rows + 1);
    const guint32 present = filter_rows(dataset, table, rows);
    double first = fx_value(&dataset->first);
    double count =
        fx_node_get(dataset->node, "count") ? fx_value(&dataset->count) : present - first;
    g_clear_pointer(&dataset->shortfall, g_free);
    if (!(first >= 0 && count >= 0 && first + count <= present)) {
        dataset->shortfall = g_strdup_printf("wants %g rows from row %g on, but there are only %u",
                                             MAX(count, 1), first, present);
        first = count = 0;
    }
    g_autoptr(FxTable) narrowed = fx_table_new((guint32)count);
    for (guint i = 0; i < dataset->new_columns->len; i++) {
        if (!add_new_column(dataset, narrowed, table,
                            &g_array_index(dataset->new_columns, FxNewColumn, i),
                            rows + (gsize)first)) {
            return NULL;
        }
    }
    return fx_dataset_keep_columns(dataset, narrowed, table, rows + (gsize)first)
               ? g_steal_pointer(&narrowed)
               : NULL;
}

FxTable *fx_dataset_gather(FxDataset *dataset) {
    g_autoptr(FxTable) joined = join(dataset);
    return joined && dataset->task ? fx_task_run(dataset, joined) : g_steal_pointer(&joined);
}

static void rebuild(FxDataset *dataset) {
    g_autoptr(FxTable) gathered = dataset->base ? NULL : fx_dataset_gather(dataset);
    const FxTable *whole = dataset->base ? dataset->base : gathered;
    if (whole) {
        fx_dataset_set(dataset, fx_dataset_narrow(dataset, whole));
    }
}

void fx_dataset_refresh(FxDataset *dataset) {
    if (!dataset->varies || dataset->task || dataset->origin == FX_FROM_CAPTURE) {
        return;
    }
    guint64 stamps = 0;
    for (guint i = 0; i < dataset->sources->len; i++) {
        FxDataset *source = dataset->sources->pdata[i];
        fx_dataset_refresh(source);
        stamps += source->stamp;
    }
    if (dataset->follows_signals || stamps != dataset->source_stamps) {
        dataset->source_stamps = stamps;
        rebuild(dataset);
    }
}

static void report_shortfall(const FxDataset *dataset) {
    if (dataset->shortfall) {
        fx_dataset_fail(dataset, "%s", dataset->shortfall);
    }
    for (guint i = 0; dataset->varies && !dataset->task && i < dataset->sources->len; i++) {
        report_shortfall(dataset->sources->pdata[i]);
    }
}

void fx_dataset_require(FxDataset *dataset) {
    fx_dataset_refresh(dataset);
    report_shortfall(dataset);
}

void fx_dataset_make(FxDataset *dataset) {
    for (guint i = 0; i < dataset->sources->len; i++) {
        fx_dataset_require(dataset->sources->pdata[i]);
    }
    rebuild(dataset);
}

void fx_dataset_clear(FxDataset *dataset) {
    dataset->table->rows = 0;
    announce(dataset);
}

static gboolean enlarge(FxDataset *dataset) {
    const gsize capacity = 2 * dataset->capacity + 16;
    for (guint i = 0; i < dataset->table->columns->len; i++) {
        FxColumn *column = dataset->table->columns->pdata[i];
        float *values =
            capacity * column->width <= MOST_CAPTURED_VALUES
                ? g_try_realloc_n(column->values, capacity, column->width * sizeof(float))
                : NULL;
        if (!values) {
            fx_dataset_fail(dataset, "has captured more rows than fit in memory");
            return FALSE;
        }
        column->values = values;
    }
    dataset->capacity = capacity;
    return TRUE;
}

void fx_dataset_capture(FxDataset *dataset) {
    FxTable *table = dataset->table;
    if (table->rows < dataset->capacity || enlarge(dataset)) {
        for (guint i = 0; i < table->columns->len; i++) {
            const FxColumn *column = table->columns->pdata[i];
            const FxCaptured *captured = &g_array_index(dataset->captured, FxCaptured, i);
            float *to = column->values + (gsize)table->rows * column->width;
            if (captured->vector.values) {
                memcpy(to, captured->vector.values, column->width * sizeof(float));
            } else {
                *to = (float)fx_value(&captured->value);
            }
        }
        table->rows++;
    }
    announce(dataset);
}

void fx_datasets_birth(FxModel *model) {
    for (guint i = 0; i < model->birth_order->len; i++) {
        FxDataset *dataset = model->birth_order->pdata[i];
        if (dataset->origin == FX_FROM_CAPTURE) {
            fx_dataset_clear(dataset);
        } else if (dataset->task) {
            rebuild(dataset);
        } else {
            fx_dataset_refresh(dataset);
        }
    }
}
