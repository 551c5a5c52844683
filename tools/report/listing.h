/* Reads a CSV file of an output folder row by row, so that its size does not matter. */
#pragma once

#include "base/diagnostics.h"

typedef struct FxListing FxListing;

/* The file must begin with the columns in `header`. The first fault ends the rows, and is kept for
 * fx_listing_check(). */
FxListing *fx_listing_open(const char *folder, const char *name, const char *header);
gboolean fx_listing_next(FxListing *listing);
gboolean fx_listing_check(const FxListing *listing, GError **error);
void fx_listing_free(FxListing *listing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxListing, fx_listing_free)

const char *fx_listing_text(const FxListing *listing, guint column);
/* NaN for an empty cell. */
double fx_listing_number(FxListing *listing, guint column);
guint64 fx_listing_count(FxListing *listing, guint column);
/* Notes a fault of the present row, or after the last row, of the whole file. */
void fx_listing_fail(FxListing *listing, const char *format, ...) G_GNUC_PRINTF(2, 3);
