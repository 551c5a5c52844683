/* Which params the strings of a config name. Private to this folder. */
#pragma once

#include "config/node.h"

/* How often each word occurs in the strings under `node`. */
GHashTable *fx_usage_new(void);
void fx_usage_add(GHashTable *usage, const FxNode *node);

/* A file need not use every param that it inherits, so those that it does not are dropped. Left for
 * fx_params_check_used are those of the `top` file, and those that no file `ever` named but that
 * are one slip from one that was. */
void fx_usage_drop_inherited(FxNode *root, const FxNode *top, GHashTable *ever);
