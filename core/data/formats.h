/* The readers behind fx_table_parse. */
#pragma once

#include "data/table.h"

/* From UTF-8 whose lines end with a line feed. */
FxTable *fx_table_from_text(const char *text, const char *name, GError **error);
FxTable *fx_table_from_npy(GBytes *bytes, const char *name, GError **error);
FxTable *fx_table_from_npz(GBytes *bytes, const char *name, GError **error);

/* The name of a column that its file does not name. */
#define FX_UNNAMED_COLUMN "pattern"

void fx_table_too_large(const char *name, GError **error);
