/* From what a plugin exports to a descriptor that the rest of the host can trust. */
#pragma once

#include "loader/loader.h"

/* Letters, digits, '-' and '_': nothing that could lead to another folder. */
gboolean fx_is_plugin_name(const char *name);

/* Fills a zeroed `plugin`, widening older structs, and reports every fault under `path`. The caller
 * frees plugin->fields with g_free() in either case. */
gboolean fx_descriptor_read(const fx_plugin *exported, const char *path, FxPlugin *plugin,
                            GError **error);
