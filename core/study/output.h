/* Files that get their name only when they are complete, and the cells of CSV files. */
#pragma once

#include "base/diagnostics.h"

#define FX_PARTIAL_SUFFIX ".part"

/* Sets an FX_ERROR_RUN from errno, as "cannot VERB PATH: cause", and returns FALSE. */
gboolean fx_io_error(GError **error, const char *verb, const char *path);
/* Leaves the cause in errno if it fails. */
gboolean fx_write_fully(int descriptor, const void *bytes, gsize length);

/* Append to `text`, and call fx_output_drain() now and then. The first failure is kept for
 * fx_output_finish(). */
typedef struct {
    GString *text;
    char *path, *partial;
    int descriptor;
    GError *error;
} FxOutput;

FxOutput *fx_output_new(const char *folder, const char *name);
void fx_output_drain(FxOutput *output);
gboolean fx_output_finish(FxOutput *output, GError **error);
/* Removes what was written unless it was finished. */
void fx_output_free(FxOutput *output);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxOutput, fx_output_free)

gboolean fx_output_text(const char *folder, const char *name, const char *text, GError **error);
/* Makes the folder if needed. */
gboolean fx_output_copy(const char *folder, const char *name, const char *source, GError **error);
/* The SHA-256 of a file, in hex. */
char *fx_file_checksum(const char *path, GError **error);

enum { FX_NUMBER_SIZE = 32 };
/* Digits that read back exactly; nothing for NaN. Gives their length. */
gsize fx_number_text(char text[FX_NUMBER_SIZE], double value);

/* Each appends a cell and a comma. fx_csv_end() turns the last comma into a line end. */
void fx_csv_name(GString *row, const char *name);
void fx_csv_count(GString *row, guint64 count);
/* Empty unless the value is finite. */
void fx_csv_number(GString *row, double value);
void fx_csv_end(GString *row);
