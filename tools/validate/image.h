/* What can be learnt of a plugin from its place in memory and from its file. */
#pragma once

#include "loader/loader.h"

/* A hash of all its global variables as they are now, this thread's included. */
guint64 image_hash_globals(const FxPlugin *plugin);
/* Those of the functions that it imports, joined by commas; NULL if none. */
char *image_imports(const FxPlugin *plugin, const char *const *functions);
