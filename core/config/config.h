/* From files to one tree, and back. */
#pragma once

#include "config/node.h"

#define FX_CONFIG_FORMAT 1

/* Reads a file with all that it includes and extends. A file in `extends` is looked for beside the
 * one that names it, then in `shipped` (may be NULL). Returns NULL after reporting. */
FxNode *fx_config_load(const char *path, const char *shipped, FxDiagnostics *diagnostics);
/* The same for text in memory, as if it had been read from `path`. */
FxNode *fx_config_parse(const char *text, gsize length, const char *path, const char *shipped,
                        FxDiagnostics *diagnostics);

/* Lays a copy of `over` on `base`, group by group, obeying `replace`, `remove` and `before`. */
gboolean fx_config_overlay(FxNode *base, const FxNode *over, FxDiagnostics *diagnostics);
/* Applies "PATH=VALUE". `option` (such as "--set") stands for the file in messages. */
gboolean fx_config_set(FxNode *root, const char *assignment, const char *option,
                       FxDiagnostics *diagnostics);

/* Text that reads back as the same tree, if every key passes fx_node_is_name. File names are
 * written as they stand; use fx_node_file_name first if the text is to live in another folder. */
char *fx_config_write(const FxNode *root);
