#include "protocol/dataset.h"

#include "network/component.h"
#include "network/names.h"

enum { LONGEST_CHAIN = 200 };

static const char *const ORIGINS[] = {"plugin", "file", "rows", "capture", "from", NULL};

static void free_dataset(gpointer data) {
    FxDataset *dataset = data;
    fx_table_free(dataset->table);
    fx_table_free(dataset->base);
    g_free(dataset->shortfall);
    g_free(dataset);
}

const FxColumn *fx_find_column(const FxDataset *dataset, const FxTable *table, const char *name,
                               const FxNode *where) {
    FxDiagnostics *diagnostics = dataset->model->network->diagnostics;
    const FxColumn *column = fx_table_find(table, name);
    if (column && !column->texts) {
        return column;
    }
    if (!column && dataset->base && fx_table_find(dataset->base, name)) {
        column = fx_table_find(dataset->base, name);
    }
    g_autofree const char **known = g_new0(const char *, table->columns->len + 1);
    for (guint i = 0; i < table->columns->len; i++) {
        known[i] = ((const FxColumn *)table->columns->pdata[i])->name;
    }
    g_autofree char *cause = column ? g_strdup(": it holds text") : fx_suggest(name, known);
    fx_node_error(where, diagnostics, "table '%s' has no column of numbers '%s'%s", dataset->name,
                  name, cause);
    return NULL;
}

typedef struct {
    FxDataset *dataset;
    const FxTable *table;
    FxOutside outer;
} Filter;

static FxItem *filter_item(void *user, const char *name, const FxNode *where) {
    const Filter *filter = user;
    return fx_item_of(filter->dataset, filter->table, name, where, filter->dataset->where_items);
}

static gboolean filter_operand(void *user, const char *name, FxOperand *operand) {
    const Filter *filter = user;
    return filter->outer.operand(filter->outer.user, name, operand);
}

static void read_new_column(FxDataset *dataset, const FxTable *table, const FxNode *node) {
    FxNetwork *network = dataset->model->network;
    const FxNewColumn made = {node->name, fx_network_array(network, sizeof(FxPiece))};
    const GPtrArray *pieces = fx_find_strings(network, node);
    for (guint i = 0; i < pieces->len; i++) {
        const FxNode *text = pieces->pdata[i];
        const size_t length = strcspn(text->text, "[");
        FxPiece piece = {fx_network_own(network, g_strndup(text->text, length), g_free), 0, 0};
        const FxColumn *column = fx_find_column(dataset, table, piece.column, text);
        piece.width = column ? column->width : 0;
        if (column &&
            fx_find_range(network, text->text + length, text, &piece.first, &piece.width)) {
            g_array_append_val(made.pieces, piece);
        }
    }
    if (!pieces->len) {
        fx_node_error(node, network->diagnostics, "needs at least one column");
    }
    g_array_append_val(dataset->new_columns, made);
}

static void read_narrowing(FxDataset *dataset, const FxTable *table) {
    FxNetwork *network = dataset->model->network;
    const FxNode *where = fx_node_get(dataset->node, "where");
    dataset->first = fx_compile_count(network, fx_node_get(dataset->node, "first"), 0);
    dataset->count = fx_compile_count(network, fx_node_get(dataset->node, "count"), -1);
    Filter filter = {dataset, table, network->outside};
    network->outside = (FxOutside){.item = filter_item, .operand = filter_operand, .user = &filter};
    dataset->where = fx_compile_value(network, where, 1);
    network->outside = filter.outer;
    dataset->follows_signals = dataset->first.expr || dataset->count.expr || dataset->where.expr;
    dataset->varies |= dataset->follows_signals;
    const FxNode *columns = fx_node_get(dataset->node, "columns");
    for (guint i = 0;
         fx_node_expect(columns, FX_NODE_GROUP, network->diagnostics) && i < fx_node_count(columns);
         i++) {
        read_new_column(dataset, table, fx_node_at(columns, i));
    }
}

static void read_capture(FxDataset *dataset, const FxNode *columns) {
    static const char *const keys[] = {"capture", NULL};
    FxNetwork *network = dataset->model->network;
    fx_node_check_keys(dataset->node, keys, network->diagnostics);
    g_autoptr(FxTable) table = fx_table_new(0);
    gboolean sound = fx_node_expect(columns, FX_NODE_GROUP, network->diagnostics);
    for (guint i = 0; sound && i < fx_node_count(columns); i++) {
        const FxNode *node = fx_node_at(columns, i);
        FxCaptured captured = {.vector.size = 1};
        if (node->kind == FX_NODE_STRING && fx_names_vector(network, node->text)) {
            sound = fx_find_vector(network, node->text, node, NULL, &captured.vector);
        } else {
            captured.value = fx_compile_value(network, node, 0);
        }
        if (sound && (fx_table_find(table, node->name) ||
                      !fx_table_add(table, node->name, captured.vector.size))) {
            fx_node_error(node, network->diagnostics, "the column is too wide, or named twice");
            sound = FALSE;
        }
        g_array_append_val(dataset->captured, captured);
    }
    dataset->varies = dataset->waits = TRUE;
    dataset->table = sound ? g_steal_pointer(&table) : NULL;
}

static gboolean read_file(FxDataset *dataset, const FxNode *file) {
    FxNetwork *network = dataset->model->network;
    if (fx_node_expect(file, FX_NODE_STRING, network->diagnostics)) {
        g_autofree char *path = fx_node_file_name(file);
        g_autoptr(GError) error = NULL;
        if (!(dataset->base = fx_table_read(path, &error))) {
            fx_node_error(file, network->diagnostics, "%s", error->message);
        }
        g_ptr_array_add(network->files, (gpointer)file);
    }
    return dataset->base != NULL;
}

static gboolean read_sources(FxDataset *dataset) {
    const FxNode *from = fx_node_get(dataset->node, "from");
    const GPtrArray *names = fx_find_strings(dataset->model->network, from);
    for (guint i = 0; i < names->len; i++) {
        const FxNode *name = names->pdata[i];
        FxDataset *source = fx_find_dataset(dataset->model, name->text, name);
        if (source) {
            g_ptr_array_add(dataset->sources, source);
            dataset->varies |= source->varies;
            dataset->waits |= source->waits || source->follows_signals;
        }
    }
    if (from && from->kind == FX_NODE_LIST && !fx_node_count(from)) {
        fx_dataset_fail(dataset, "'from' names no table");
    }
    return !from || (names->len && dataset->sources->len == names->len);
}

static gboolean read_origin(FxDataset *dataset, const FxNode *origin) {
    static const char *const keys[] = {"file",  "rows",  "from",    "where",
                                       "first", "count", "columns", NULL};
    FxNetwork *network = dataset->model->network;
    if (dataset->origin != FX_FROM_TASK) {
        fx_node_check_keys(dataset->node, keys, network->diagnostics);
    }
    if (dataset->origin == FX_FROM_FILE) {
        return read_file(dataset, origin);
    }
    if (dataset->origin == FX_FROM_ROWS) {
        return (dataset->base = fx_rows_read(network, origin)) != NULL;
    }
    const gboolean sourced = read_sources(dataset);
    if (dataset->origin == FX_FROM_TABLES) {
        return sourced;
    }
    const FxPlugin *plugin = fx_component_plugin(network, dataset->node, FX_TASK, NULL, keys + 2);
    if (!plugin) {
        return FALSE;
    }
    g_autofree char *name = fx_node_path(dataset->node);
    dataset->varies = TRUE;
    dataset->task =
        fx_component_new(network, plugin, dataset->node, name, NULL, dataset->model->state);
    return fx_component_bind(dataset->task) && sourced;
}

/* A task may have settings called `file`, `rows` or `capture`; and `from` gives it its source. */
static const FxNode *find_origin(FxDataset *dataset) {
    const FxNode *origin = NULL;
    guint count = 0;
    for (guint i = 0; ORIGINS[i] && !(origin && dataset->origin == FX_FROM_TASK); i++) {
        if (fx_node_get(dataset->node, ORIGINS[i])) {
            origin = fx_node_get(dataset->node, ORIGINS[i]);
            dataset->origin = (FxOrigin)i;
            count++;
        }
    }
    if (count == 0) {
        fx_node_check_keys(dataset->node, ORIGINS, dataset->model->network->diagnostics);
    }
    if (count != 1) {
        fx_dataset_fail(dataset, "needs exactly one of file, rows, from, plugin and capture%s",
                        count ? " (replace = true drops the ones inherited)" : "");
    }
    return count == 1 ? origin : NULL;
}

static void read_dataset(FxDataset *dataset) {
    FxDiagnostics *diagnostics = dataset->model->network->diagnostics;
    const FxNode *origin =
        fx_node_expect(dataset->node, FX_NODE_GROUP, diagnostics) ? find_origin(dataset) : NULL;
    if (origin && dataset->origin == FX_FROM_CAPTURE) {
        read_capture(dataset, origin);
        return;
    }
    if (!origin || !read_origin(dataset, origin)) {
        return;
    }
    g_autoptr(FxTable) gathered = dataset->base ? NULL : fx_dataset_gather(dataset);
    const FxTable *whole = dataset->base ? dataset->base : gathered;
    const guint problems = fx_diagnostics_count(diagnostics);
    if (whole) {
        read_narrowing(dataset, whole);
    }
    if (whole && problems == fx_diagnostics_count(diagnostics)) {
        fx_dataset_set(dataset, fx_dataset_narrow(dataset, whole));
    }
    if (dataset->shortfall && !dataset->waits && !dataset->follows_signals) {
        fx_dataset_fail(dataset, "%s", dataset->shortfall);
    }
}

static void build(FxDataset *dataset) {
    FxModel *model = dataset->model;
    FxNetwork *network = model->network;
    guint depth = 0;
    for (guint i = 0; !dataset->built && i < model->datasets->len; i++) {
        depth += ((const FxDataset *)model->datasets->pdata[i])->building;
    }
    if (dataset->building || depth > LONGEST_CHAIN) {
        fx_dataset_fail(dataset, "is made from itself, or through more than %d others",
                        LONGEST_CHAIN);
    } else if (!dataset->built) {
        GPtrArray *outer_uses = network->uses;
        network->uses = dataset->uses;
        dataset->building = TRUE;
        read_dataset(dataset);
        dataset->building = FALSE;
        dataset->built = TRUE;
        network->uses = outer_uses;
        g_ptr_array_add(model->birth_order, dataset);
    }
}

FxDataset *fx_find_dataset(FxModel *model, const char *name, const FxNode *where) {
    for (guint i = 0; i < model->datasets->len; i++) {
        FxDataset *dataset = model->datasets->pdata[i];
        if (g_str_equal(dataset->name, name)) {
            build(dataset);
            return dataset->table ? dataset : NULL;
        }
    }
    g_autofree const char **known = fx_group_names(fx_node_get(model->network->config, "data"));
    fx_node_unknown(where, model->network->diagnostics, "table", name, known);
    return NULL;
}

GPtrArray *fx_find_datasets(FxModel *model, const FxNode *node, FxOrigin origin) {
    GPtrArray *datasets = fx_network_list(model->network);
    const GPtrArray *names = fx_find_strings(model->network, node);
    for (guint i = 0; i < names->len; i++) {
        const FxNode *name = names->pdata[i];
        FxDataset *dataset = fx_find_dataset(model, name->text, name);
        if (dataset && dataset->origin != origin) {
            fx_node_error(name, model->network->diagnostics, "table '%s' has no '%s'", name->text,
                          ORIGINS[origin]);
        } else if (dataset) {
            g_ptr_array_add(datasets, dataset);
        }
    }
    return datasets;
}

/* Whether it is captured, or made from a table that is. `seen` holds those found not to be. */
static gboolean stems_from_capture(const FxNode *node, GHashTable *seen) {
    if (!node || !g_hash_table_add(seen, (gpointer)node) ||
        g_hash_table_size(seen) > LONGEST_CHAIN) {
        return FALSE;
    }
    const FxNode *from = fx_node_get(node, "from");
    gboolean stems = fx_node_get(node, "capture") != NULL;
    for (guint i = 0; from && !stems && i < MAX(fx_node_count(from), 1); i++) {
        const FxNode *name = fx_node_count(from) ? fx_node_at(from, i) : from;
        stems = name->kind == FX_NODE_STRING &&
                stems_from_capture(fx_node_get(node->parent, name->text), seen);
    }
    return stems;
}

void fx_datasets_build(FxModel *model) {
    FxNetwork *network = model->network;
    const FxNode *data = fx_network_section(network, "data");
    for (guint i = 0; i < fx_node_count(data); i++) {
        FxDataset *dataset = fx_network_own(network, g_new0(FxDataset, 1), free_dataset);
        dataset->model = model;
        dataset->node = fx_node_at(data, i);
        dataset->name = dataset->node->name;
        dataset->sources = fx_network_list(network);
        dataset->where_items = fx_network_list(network);
        dataset->uses = fx_network_list(network);
        dataset->watchers = fx_network_array(network, sizeof(FxWatcher));
        dataset->new_columns = fx_network_array(network, sizeof(FxNewColumn));
        dataset->captured = fx_network_array(network, sizeof(FxCaptured));
        fx_network_check_name(network, dataset->node, FALSE);
        g_ptr_array_add(model->datasets, dataset);
    }
    /* Captured tables come last, since they may take columns of the present row of the others. */
    for (guint i = 0; i < model->datasets->len; i++) {
        FxDataset *dataset = model->datasets->pdata[i];
        g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
        if (!stems_from_capture(dataset->node, seen)) {
            build(dataset);
        }
    }
    for (guint i = 0; i < model->datasets->len; i++) {
        build(model->datasets->pdata[i]);
    }
}
