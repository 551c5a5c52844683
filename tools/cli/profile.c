#include "profile.h"

#include "table.h"

#include <stdio.h>
#include <time.h>

enum { ENOUGH_SAMPLES = 1000 };

void fx_show_profile(const FxProfile *profile) {
    const double seconds = (double)clock() / CLOCKS_PER_SEC;
    g_autoptr(GPtrArray) rows = fx_profile_rows(profile);
    guint64 total = 0;
    for (guint i = 0; i < rows->len; i++) {
        total += ((const FxProfileRow *)rows->pdata[i])->samples;
    }
    g_autoptr(FxTextTable) table = fx_text_table_new("part|plugin|>share|>seconds");
    for (guint i = 0; i < rows->len; i++) {
        const FxProfileRow *row = rows->pdata[i];
        const double share = (double)row->samples / (double)MAX(total, 1);
        fx_cell(table, "%s", row->name);
        fx_cell(table, "%s", row->plugin);
        fx_cell(table, "%.1f%%", 100 * share);
        fx_cell(table, "%.3f", share * seconds);
    }
    printf("\nProfile: %.2f s of CPU time, in %" G_GUINT64_FORMAT " sample%s%s\n\n", seconds, total,
           fx_plural(total), total < ENOUGH_SAMPLES ? "; run more subjects for a steady one" : "");
    fx_text_table_print(table, G_MAXUINT);
}
