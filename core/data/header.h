/* Turns the names in a header into columns, where several cells may make up one vector. */
#pragma once

#include "base/diagnostics.h"
#include "data/records.h"

typedef struct {
    char *name;
    gboolean text;
    GArray *cells; /* guint: where each of its values stands in a row */
} FxColumnPlan;

gboolean fx_header_is_emergent(const FxRecord *header);
/* Empty, or as pandas renames an empty one. */
gboolean fx_header_is_unnamed(const char *name);

/* `textual` says which cells of a row look like text; emergent's own types come first. Returns an
 * array of FxColumnPlan, which is of use only if nothing was reported. */
GPtrArray *fx_header_plan(const FxRecord *header, const gboolean *textual, const char *file,
                          FxDiagnostics *diagnostics);
