/* What becomes of a plugin's settings when another takes its place. */
#pragma once

#include "study/study.h"

/* The field that a config sets by this key, or NULL. `plugin` may be NULL. */
const fx_field *fx_setting_of(const FxPlugin *plugin, const char *key);

/* Wherever `after` has another plugin than `before`, drops the old one's settings that the new one
 * lacks, and says so in `notes` (may be NULL). Settings written since `before` stay. */
void fx_settings_shed(FxNode *after, const FxNode *before, FxLoader *loader, GPtrArray *notes);
