/* Arrays in NumPy's formats. */
#pragma once

#include "base/diagnostics.h"

#define FX_MAX_RANK 8

typedef struct {
    guint rank;
    guint64 shape[FX_MAX_RANK];
    float *values; /* in C order */
} FxArray;

/* Reads a .npy file of any number type. */
FxArray *fx_array_read(const char *path, GError **error);
void fx_array_free(FxArray *array);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxArray, fx_array_free)

/* Streams frames of one shape to a float32 .npy file, whose first axis counts them. The file gets
 * its name only when it is complete. */
typedef struct FxArrayWriter FxArrayWriter;

FxArrayWriter *fx_array_writer_new(const char *path, guint rank, const guint64 *frame_shape,
                                   GError **error);
gboolean fx_array_writer_add(FxArrayWriter *writer, const float *frame, GError **error);
/* Both free the writer. */
gboolean fx_array_writer_finish(FxArrayWriter *writer, GError **error);
void fx_array_writer_abandon(FxArrayWriter *writer);
