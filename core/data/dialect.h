/* Finds from its first rows how a file of delimited text is laid out. */
#pragma once

#include "base/diagnostics.h"
#include "data/records.h"

/* Reads the header into `header`, and leaves `rows` after it with the separator set. */
gboolean fx_dialect_find(const char *text, const char *name, FxRecord *header, FxCursor *rows,
                         GError **error);
