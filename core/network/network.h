/* Regions, projections and rules wired up, with the state of one subject. */
#pragma once

#include "config/params.h"
#include "loader/loader.h"
#include "network/state.h"
#include "network/store.h"

#define FX_MAX_UNITS 100000000

typedef struct FxNetwork FxNetwork;
typedef struct FxComponent FxComponent;
typedef struct FxProjection FxProjection;
typedef struct FxInit FxInit;

/* A number from the config, constant unless there is an expression. */
typedef struct {
    const FxExpr *expr;
    double constant;
} FxValue;

static inline double fx_value(const FxValue *value) {
    return value->expr ? fx_expr_value(value->expr) : value->constant;
}

/* What regions and projections have in common. Each begins with one. */
typedef struct {
    enum fx_kind kind;
    const char *name;
    const FxNode *node;
    FxComponent *component;
    GPtrArray *components; /* with a projection's rule and constraints */
    GPtrArray *blocks;     /* the host's, which `reset` and `renew` cover besides the plugins' */
    struct {
        guint8 lesioned, frozen, thinned;
    } status;      /* saved as these three bytes, so part of the checkpoint format */
    guint off;     /* how many enclosing stages have switched it off */
    gboolean live; /* neither it nor, for a projection, either end is lesioned or off */
} FxPart;

typedef struct {
    const char *name;
    float *input;
    gboolean for_action;
    GPtrArray *projections;
    struct FxFeeds *feeds; /* those that filled it last */
} FxPort;

typedef struct {
    FxPart part;
    fx_region context;
    guint32 shape[2]; /* zeros without a shape */
    float *output;    /* what projections carry */
    float *alive;     /* NULL unless the config can thin it */
    FxPort *ports;
    guint port_count;
} FxRegion;

typedef struct {
    const float *values;
    guint32 size;
    FxPart *part; /* NULL for a column of the present row */
} FxVector;

/* A constraint in use, on one projection or jointly on several. */
typedef struct {
    FxComponent *component;
    fx_constraint context;
    GPtrArray *views;
    guint32 *rows; /* scratch for `settle` */
    gsize words;   /* in each FxStore.changed; 0 without `settle` */
} FxConstraint;

struct FxProjection {
    FxPart part;
    fx_projection context;
    fx_layout layout;
    FxRegion *from, *to;
    FxVector pre;
    FxPort *port;
    guint32 first_sender, first; /* within their regions */
    FxStore *store;
    FxInit *init, *regrow;
    FxValue gain, share;
    gboolean has_share;
    GPtrArray *uses; /* by `gain` and `share` */

    FxComponent *rule;
    fx_rule rule_context;
    gboolean learns; /* some step of the protocol runs or tags its rule */
    GPtrArray *constraints;
    FxBlock *tags;
    float *tag_values;
    gsize tag_size;
    const float **bound; /* the inputs of the rule, while it reads a tag instead */

    /* `out` holds what `sent` gave at that version of the weights. With `sends_changes` it carries
     * the rounding of earlier cycles, and so lasts for one trial only. */
    float *out, *sent;
    guint64 version, trial;
    gboolean sends_changes;
    guint64 gated_trial; /* the last in which it transmitted, and so read its gates */
};

/* A vector that outlives its moment: a snapshot, or a column of the present row. */
typedef struct {
    const float *from;
    float *to;
    gsize bytes;
} FxCopy;

typedef struct {
    char *name;
    GArray *copies;
    gboolean taken;          /* by some step */
    const FxNode *first_use; /* outside rules, whose needs are checked where they learn */
} FxSnapshot;

typedef struct {
    char *name;
    float *values;
    guint32 size;
} FxItem;

/* Something that has to be in place before a piece of config can run. */
typedef struct {
    FxItem *item;
    FxSnapshot *snapshot;
    const FxNode *where;
} FxUse;

/* Names that belong to the layer above. Each returns FALSE or NULL for a name that it lacks. */
typedef struct {
    FxItem *(*item)(void *user, const char *name, const FxNode *where);         /* reports */
    gboolean (*column)(void *user, const FxNode *reference, fx_column *member); /* reports */
    gboolean (*operand)(void *user, const char *name, FxOperand *operand);
    void (*list_operands)(void *user, GPtrArray *names);
    void *user;
} FxOutside;

struct FxNetwork {
    fx_host host;
    const FxKernels *kernels;
    const FxNode *config;
    FxLoader *loader;
    FxParams *params;
    FxState *state, *signals;
    GPtrArray *regions, *projections, *constraints;
    GPtrArray *components; /* every use of a plugin */
    GHashTable *parts, *snapshots;
    GPtrArray *plugins, *files; /* those in use */
    GArray *owned;

    /* Every activity and port, side by side, so that one pass finds any that ran away. */
    float *watched;
    gsize watched_count, watched_used;
    float runaway;
    guint64 store_bytes, claimed_bytes;

    /* While building. */
    FxDiagnostics *diagnostics;
    FxOutside outside;
    GPtrArray *uses;         /* collects the FxUse of what is being compiled */
    FxState *streams;        /* holds the streams of random() */
    const char *stream_name; /* tells apart one expression compiled for several stages */
    gboolean rehearsing;     /* compiling only to find mistakes */
    gboolean binding_rule;
    gboolean too_large; /* and that has been reported */

    /* While running. */
    guint64 wiring_version; /* rises when a part's `live` may have changed */
    guint64 trial;          /* rises with each trial */
    /* The plugin that is at work, or that the host works for; NULL between steps. */
    FxComponent *volatile busy;
    volatile gboolean being_born;
    char *failure;
    gboolean diverged;
    void (*after_cycle)(void *user);
    void *after_cycle_user;
};

/* network.c. Building takes two steps, since plugins may be bound to tables, which may in turn
 * capture regions. Both report to `diagnostics`, which is used until fx_network_built. */
FxNetwork *fx_network_new(const FxNode *config, FxLoader *loader, FxDiagnostics *diagnostics);
void fx_network_bind(FxNetwork *network);
void fx_network_built(FxNetwork *network);
void fx_network_free(FxNetwork *network);
guint64 fx_network_bytes(const FxNetwork *network);
/* Reports a need for more memory than there is. */
gboolean fx_network_fits(FxNetwork *network, const FxNode *where, guint64 bytes);
/* The same after counting in what a subject will need besides its state and synapses. */
gboolean fx_network_claim(FxNetwork *network, const FxNode *where, guint64 bytes);
/* Frees `thing` with the network, and returns it. */
gpointer fx_network_own(FxNetwork *network, gpointer thing, GDestroyNotify destroy);
#define fx_network_alloc(network, type, count)                                                     \
    ((type *)fx_network_own(network, g_new0(type, count), g_free))
GPtrArray *fx_network_list(FxNetwork *network);
/* Ends with a zeroed element. */
GArray *fx_network_array(FxNetwork *network, guint element_size);
/* A group of named things under the root; NULL if it is absent or, after reporting, no group. */
const FxNode *fx_network_section(FxNetwork *network, const char *name);
/* Reports a name that expressions could not use, or that something else already has. */
gboolean fx_network_check_name(FxNetwork *network, const FxNode *node, gboolean shared);
void fx_part_init(FxPart *part, FxNetwork *network, enum fx_kind kind, const FxNode *node);
/* A block of the network's state, named after the part and reset with it. */
FxBlock *fx_part_add_block(FxPart *part, FxNetwork *network, const char *name, gsize count,
                           guint32 flags, float *data);

/* region.c, projection.c and constraints.c */
void fx_regions_build(FxNetwork *network);
void fx_projections_build(FxNetwork *network);
void fx_projections_bind(FxNetwork *network);
void fx_projection_add_user(FxProjection *projection, FxComponent *component,
                            const FxConstraint *constraint);
/* The group that a rule or constraint is written in: the node itself, or the one it names. */
const FxNode *fx_network_definition(FxNetwork *network, const FxNode *node, const char *section);
void fx_constraints_build(FxNetwork *network, FxProjection *projection);
void fx_constraints_bind(FxNetwork *network);
/* Lists, without repeats, those of a projection's constraints that settle. */
void fx_constraints_collect(const FxProjection *projection, GPtrArray *settling);
void fx_constraints_settle(const GPtrArray *settling);
void fx_constraint_start(FxConstraint *constraint);

/* life.c */
/* A new subject: the first resets all state and streams, the second wires and draws weights. */
void fx_network_seed(FxNetwork *network, guint64 seed, guint64 subject);
void fx_network_birth(FxNetwork *network);
/* Ends the subject after this trial. The first cause is kept. */
void fx_network_fail(FxNetwork *network, gboolean diverged, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
void fx_network_check_activity(FxNetwork *network);
void fx_network_check_all(FxNetwork *network);
/* To call after any part's status or `off` changed, or the state was overwritten. */
void fx_network_refresh(FxNetwork *network);
void fx_part_reset(FxPart *part, gboolean renew);
/* Lets a region lose some of its units later. Only while building. */
void fx_region_allow_thinning(FxNetwork *network, FxRegion *region);
void fx_region_thin(FxRegion *region, double share, fx_random random);
void fx_region_silence_lost(FxRegion *region);

/* host.c */
void fx_host_init(fx_host *host, const FxKernels *kernels);
