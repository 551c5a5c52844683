/* Text in aligned columns, on stdout. */
#pragma once

#include <glib.h>

typedef struct FxTextTable FxTextTable;

/* Headings are divided by '|'. One that begins with '>' is set to the right. A column with nothing
 * under its heading is left out. */
FxTextTable *fx_text_table_new(const char *headings);
void fx_text_table_free(FxTextTable *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxTextTable, fx_text_table_free)

/* These fill cells from left to right, and row after row. */
void fx_cell(FxTextTable *table, const char *format, ...) G_GNUC_PRINTF(2, 3);
void fx_cell_count(FxTextTable *table, guint64 count);
/* Four significant digits, or "-" for no value. */
void fx_cell_number(FxTextTable *table, double value);
void fx_cell_interval(FxTextTable *table, double low, double high);
void fx_cells_skip(FxTextTable *table, guint count);

guint fx_text_table_rows(const FxTextTable *table);
/* Prints at most `most` rows under the headings. */
void fx_text_table_print(const FxTextTable *table, guint most);

/* "s", unless the count is 1. */
static inline const char *fx_plural(guint64 count) { return count == 1 ? "" : "s"; }
