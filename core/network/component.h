/* One use of a plugin: its struct, filled in from the config as its descriptor says. */
#pragma once

#include "network/network.h"

/* A real parameter that follows an expression. */
typedef struct {
    float *member;
    const FxExpr *expr;
    const fx_field *field;
    float min, max; /* finite */
} FxLiveParameter;

typedef struct {
    const char *key;
    const FxPart *region;
} FxSource;

struct FxComponent {
    const FxPlugin *plugin;
    void *self;
    FxLiveParameter *live;
    guint live_count;
    FxNetwork *network;
    const FxNode *node;
    char *name; /* as "projections.a_b.rule" */
    FxPart *part;
    fx_random *random;
    GPtrArray *blocks;
    GPtrArray *inputs; /* its bound fx_vector members */
    GArray *sources;   /* FxSource: the regions that those are bound to */
    GPtrArray *read;   /* the members of its variables that the config names */
    GPtrArray *uses;
    guint64 samples;                   /* of a profile */
    guint32 sizes[FX_OF_RECEIVER + 1]; /* by extent; 0 for any */
};

/* The plugin that a group names, after checking that the group holds only its keys and `keys`.
 * Without a `plugin` key, `fallback` is used, unless it is NULL. */
const FxPlugin *fx_component_plugin(FxNetwork *network, const FxNode *group, enum fx_kind kind,
                                    const char *fallback, const char *const *keys);
/* `part` is the region or projection that it serves, if any. Variables go into `state`. */
FxComponent *fx_component_new(FxNetwork *network, const FxPlugin *plugin, const FxNode *group,
                              const char *name, FxPart *part, FxState *state);
/* Fills in parameters and inputs. Returns whether it may be set up. */
gboolean fx_component_bind(FxComponent *component);

/* Finds a variable or port that can be read; otherwise adds the names of those there are. */
gboolean fx_component_variable(const FxComponent *component, const char *name, FxVector *vector,
                               GPtrArray *known);
void fx_component_reset(FxComponent *component, gboolean renew);
void fx_component_evaluate(FxComponent *component);

/* Each instance is preceded by a pointer to its component, padded to keep the alignment. */
#define FX_SELF_OFFSET 64

static inline FxComponent *fx_component_of(void *self) {
    return *(FxComponent **)((char *)self - FX_SELF_OFFSET);
}

static inline void *fx_component_member(const FxComponent *component, const fx_field *field) {
    return (char *)component->self + field->offset;
}

/* Brings its parameters up to date, and returns the `self` to call it with. */
static inline void *fx_component_ready(FxComponent *component) {
    component->network->busy = component;
    if (component->live_count) {
        fx_component_evaluate(component);
    }
    return component->self;
}
