/* How plugins and expressions reach tables: the present row, whole columns and row counts. */
#include "base/memory.h"
#include "network/names.h"
#include "protocol/dataset.h"
#include "protocol/stage.h"

#include <stdlib.h>

static FxItem *item_of_size(FxNetwork *network, GPtrArray *items, const char *name, guint32 size) {
    for (guint i = 0; i < items->len; i++) {
        FxItem *item = items->pdata[i];
        if (item->size == size && !g_ascii_strcasecmp(item->name, name)) {
            return item;
        }
    }
    FxItem *item = fx_network_alloc(network, FxItem, 1);
    *item = (FxItem){fx_network_own(network, g_strdup(name), g_free),
                     fx_network_own(network, fx_memory_new(size, sizeof(float)), free), size};
    g_ptr_array_add(items, item);
    return item;
}

FxItem *fx_item_of(const FxDataset *dataset, const FxTable *table, const char *name,
                   const FxNode *where, GPtrArray *items) {
    if (g_str_equal(name, "row") && !fx_table_find(table, name)) {
        return item_of_size(dataset->model->network, items, name, 1);
    }
    const FxColumn *column = fx_find_column(dataset, table, name, where);
    return column ? item_of_size(dataset->model->network, items, name, column->width) : NULL;
}

static gboolean is_run_on(const FxNode *node, const char *table) {
    gboolean found = node && node->kind == FX_NODE_STRING && !g_strcmp0(node->name, "on") &&
                     g_str_equal(node->text, table);
    for (guint i = 0; !found && i < fx_node_count(node); i++) {
        found = is_run_on(fx_node_at(node, i), table);
    }
    return found;
}

/* Outside a stage, a column takes its width from a table that some stage runs on, if one has it. */
static const FxDataset *table_with(const FxModel *model, const char *name, GPtrArray *known) {
    const FxNode *config = model->network->config;
    const FxDataset *found = NULL;
    for (guint i = 0; i < model->datasets->len; i++) {
        const FxDataset *dataset = model->datasets->pdata[i];
        for (guint k = 0; dataset->table && k < dataset->table->columns->len; k++) {
            g_ptr_array_add(known, ((FxColumn *)dataset->table->columns->pdata[k])->name);
        }
        if (dataset->table && fx_table_find(dataset->table, name)) {
            found = dataset;
            if (is_run_on(fx_node_get(config, "protocol"), dataset->name) ||
                is_run_on(fx_node_get(config, "procedures"), dataset->name)) {
                break;
            }
        }
    }
    return found;
}

static gboolean any_table_failed(const FxModel *model) {
    for (guint i = 0; i < model->datasets->len; i++) {
        const FxDataset *dataset = model->datasets->pdata[i];
        if (dataset->built && !dataset->table) {
            return TRUE;
        }
    }
    return FALSE;
}

FxItem *fx_model_item(void *user, const char *name, const FxNode *where) {
    FxModel *model = user;
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    const FxDataset *dataset = model->compiling ? model->compiling->dataset : NULL;
    if (dataset || (dataset = table_with(model, name, known))) {
        return fx_item_of(dataset, dataset->table, name, where, model->items);
    }
    if (g_str_equal(name, "row")) {
        return item_of_size(model->network, model->items, name, 1);
    }
    /* A trial that nothing runs may be waiting for the tables of a config that extends this one. */
    if (!any_table_failed(model) && !model->network->rehearsing) {
        g_ptr_array_add(known, NULL);
        fx_node_unknown(where, model->network->diagnostics, "column", name,
                        (const char *const *)known->pdata);
    }
    return NULL;
}

static void watch(FxModel *model, FxDataset *dataset) {
    if (dataset->varies && !g_ptr_array_find(model->watched, dataset, NULL)) {
        g_ptr_array_add(model->watched, dataset);
    }
}

gboolean fx_model_column(void *user, const FxNode *reference, fx_column *member) {
    FxModel *model = user;
    const char *dot = strchr(reference->text, '.');
    if (!dot) {
        fx_node_error(reference, model->network->diagnostics, "must be written \"table.column\"");
        return FALSE;
    }
    g_autofree char *name = g_strndup(reference->text, (gsize)(dot - reference->text));
    FxDataset *dataset = fx_find_dataset(model, name, reference);
    const FxColumn *column =
        dataset ? fx_find_column(dataset, dataset->table, dot + 1, reference) : NULL;
    if (column) {
        const FxWatcher watcher = {dot + 1, member};
        g_array_append_val(dataset->watchers, watcher);
        *member = (fx_column){column->values, dataset->table->rows, column->width};
        watch(model, dataset);
    }
    return column != NULL;
}

gboolean fx_dataset_operand(FxModel *model, const char *name, FxOperand *operand) {
    if (!g_str_has_suffix(name, ".rows")) {
        return FALSE;
    }
    g_autofree char *table = g_strndup(name, strlen(name) - strlen(".rows"));
    const FxNode *node = fx_node_get(fx_node_get(model->network->config, "data"), table);
    FxDataset *dataset = node ? fx_find_dataset(model, table, node) : NULL;
    if (dataset) {
        operand->constant = dataset->rows;
        operand->real = dataset->varies ? &dataset->rows : NULL;
        watch(model, dataset);
    }
    return node != NULL;
}
