/* Which params the strings of a config name. Private to this folder. */
#pragma once

#include "config/node.h"

/* How often each word occurs in the strings under `node`. */
GHashTable *fx_usage_new(void);
void fx_usage_add(GHashTable *usage, const FxNode *node);

/* Drops each inherited param that only dropped parts used: `once` names it, but `root` no longer.
 * Those set in the root's own file stay, for fx_params_check_used to report. */
void fx_usage_drop_orphans(FxNode *root, GHashTable *once);
