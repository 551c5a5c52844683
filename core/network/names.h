/* What the names in a config stand for. All of these report their own failures. */
#pragma once

#include "network/network.h"

/* Whether the text is written as one vector, as opposed to an expression. Reports nothing. */
gboolean fx_names_vector(const FxNetwork *network, const char *text);
/* `implied` (may be NULL) is the vector meant where the text leaves the region out. */
gboolean fx_find_vector(FxNetwork *network, const char *text, const FxNode *where,
                        const FxVector *implied, FxVector *vector);
/* Narrows `first` and `size` by "[3]" or "[0:4]"; an empty text leaves them. */
gboolean fx_find_range(FxNetwork *network, const char *text, const FxNode *where, guint32 *first,
                       guint32 *size);
FxSnapshot *fx_find_snapshot(FxNetwork *network, const char *name);
FxBlock *fx_find_signal(FxNetwork *network, const char *name, const FxNode *where);

/* `kind` is FX_REGION, FX_PROJECTION, or 0 for either. */
FxPart *fx_find_part(FxNetwork *network, const char *name, enum fx_kind kind, const FxNode *where);
/* The parts that a name, pattern or list of them picks. Patterns pick only those that `fits` (may
 * be NULL) accepts; naming another is an error, which says that it `lacks` something. */
GPtrArray *fx_find_parts(FxNetwork *network, const FxNode *node, enum fx_kind kind,
                         gboolean (*fits)(const FxPart *), const char *lacks);
gboolean fx_name_matches(const char *pattern, const char *name);
gboolean fx_name_is_pattern(const char *name);
/* The strings of a list, or the one string given. */
GPtrArray *fx_find_strings(FxNetwork *network, const FxNode *node);
/* The position of the node's text among `words`, which end with NULL; `absent` without a node. */
guint fx_find_word(FxNetwork *network, const FxNode *node, const char *const *words, guint absent);

/* A NULL node gives `absent`. */
FxValue fx_compile_value(FxNetwork *network, const FxNode *node, double absent);
/* Adds what a component or the like needs to what is being compiled. */
void fx_note_uses(FxNetwork *network, const GPtrArray *uses);
