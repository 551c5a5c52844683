/* Joining the folders of shards into the folder that one run would have written. */
#pragma once

#include "study/folder.h"

/* The study that the folders are all the finished shards of. The error names each shard that is
 * missing, repeated, unfinished or from another study. */
FxStudy *fx_shards_study(const char *const *shards, FxLoader *loader, GError **error);
/* Gives a folder that is ready for fx_folder_complete(). */
FxFolder *fx_shards_join(FxStudy *study, const char *const *shards, const char *path,
                         gboolean overwrite, GError **error);
