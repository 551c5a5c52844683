#include "table.h"

#include <math.h>
#include <stdio.h>

struct FxTextTable {
    GStrv headings;
    guint columns;
    GPtrArray *cells; /* the headings, then row after row */
};

FxTextTable *fx_text_table_new(const char *headings) {
    FxTextTable *table = g_new(FxTextTable, 1);
    table->headings = g_strsplit(headings, "|", 0);
    table->columns = g_strv_length(table->headings);
    table->cells = g_ptr_array_new_with_free_func(g_free);
    for (GStrv heading = table->headings; *heading; heading++) {
        fx_cell(table, "%s", *heading + (**heading == '>'));
    }
    return table;
}

void fx_text_table_free(FxTextTable *table) {
    if (table) {
        g_strfreev(table->headings);
        g_ptr_array_unref(table->cells);
        g_free(table);
    }
}

void fx_cell(FxTextTable *table, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_ptr_array_add(table->cells, g_strdelimit(g_utf8_make_valid(text, -1), "\t\n\r\033", ' '));
}

void fx_cell_count(FxTextTable *table, guint64 count) {
    fx_cell(table, "%" G_GUINT64_FORMAT, count);
}

static char *number_text(double value) {
    if (isnan(value)) {
        return g_strdup("-");
    }
    return fabs(value) >= 1e3 && fabs(value) < 1e9 ? g_strdup_printf("%.0f", value)
                                                   : g_strdup_printf("%.4g", value + 0.0);
}

void fx_cell_number(FxTextTable *table, double value) {
    g_ptr_array_add(table->cells, number_text(value));
}

void fx_cell_interval(FxTextTable *table, double low, double high) {
    g_autofree char *from = number_text(low);
    g_autofree char *to = number_text(high);
    if (isnan(low)) {
        fx_cell(table, "-");
    } else {
        fx_cell(table, "[%s, %s]", from, to);
    }
}

void fx_cells_skip(FxTextTable *table, guint count) {
    while (count--) {
        g_ptr_array_add(table->cells, g_strdup(""));
    }
}

guint fx_text_table_rows(const FxTextTable *table) {
    return table->cells->len / table->columns - 1;
}

static int width_of(const FxTextTable *table, guint row, guint column) {
    return (int)g_utf8_strlen(table->cells->pdata[row * table->columns + column], -1);
}

void fx_text_table_print(const FxTextTable *table, guint most) {
    const guint rows = MIN(fx_text_table_rows(table), most);
    g_autofree int *widths = g_new0(int, table->columns);
    for (guint column = 0; column < table->columns; column++) {
        for (guint row = 1; row <= rows; row++) {
            widths[column] = MAX(widths[column], width_of(table, row, column));
        }
        widths[column] = widths[column] ? MAX(widths[column], width_of(table, 0, column)) : 0;
    }
    for (guint row = 0; rows && row <= rows; row++) {
        g_autoptr(GString) line = g_string_new(NULL);
        for (guint column = 0; column < table->columns; column++) {
            const int padding = widths[column] - width_of(table, row, column);
            const int before = table->headings[column][0] == '>' ? padding : 0;
            if (widths[column]) {
                g_string_append_printf(line, "%*s%s%*s  ", before, "",
                                       (char *)table->cells->pdata[row * table->columns + column],
                                       padding - before, "");
            }
        }
        puts(g_strchomp(line->str));
    }
}
