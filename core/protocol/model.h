/* One condition of a config, built and ready to run subjects one after another on one thread. */
#pragma once

#include "config/node.h"
#include "loader/loader.h"

typedef struct FxModel FxModel;

typedef struct {
    guint64 seed;
    guint64 subject;    /* from 1 */
    const char *folder; /* this condition's recordings and checkpoints; made if needed; or NULL */
    /* Called in a fixed order. The names live as long as the model. NaN stands for "no value". */
    void (*row)(void *user, const char *stage, guint64 step, const char *measure, double value);
    void *user;
    const gint *stop; /* NULL, or a flag that abandons the subject when it is set */
} FxSubject;

typedef enum {
    FX_FINISHED,
    FX_DIVERGED, /* a result: the numbers ran away */
    FX_FAILED,   /* a plugin, a read or a write failed */
    FX_STOPPED
} FxOutcome;

/* The top-level keys that a model reads, ending with NULL. The caller checks for others. */
extern const char *const fx_model_keys[];

/* Checks the whole config, which must outlive the model. Weights are not allocated until a subject
 * runs. Returns NULL after reporting. */
FxModel *fx_model_new(const FxNode *config, FxLoader *loader, FxDiagnostics *diagnostics);
void fx_model_free(FxModel *model);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxModel, fx_model_free)

/* Checks the checkpoints of subjects 2 and up, where each has its own. */
void fx_model_check_subjects(FxModel *model, guint64 subjects, FxDiagnostics *diagnostics);
/* In the name of a checkpoint, "{subject}" stands for the subject's number. */
gboolean fx_file_is_per_subject(const char *name);
char *fx_file_of_subject(const char *name, guint64 subject);

/* For FX_DIVERGED and FX_FAILED, `why` names the cause, the stage and the step. */
FxOutcome fx_model_run(FxModel *model, const FxSubject *subject, char **why);

typedef struct {
    const char *name, *plugin;
    guint32 size;
} FxRegionInfo;

typedef struct {
    const char *name, *plugin;
    const char *from, *to; /* regions */
    const char *rule;      /* its plugin, or NULL */
    guint64 synapses;      /* an estimate where wiring is random; 0 where weights are shared */
    gboolean learns;       /* some step of the protocol runs or tags its rule */
    gboolean grows;        /* it gains synapses, which are not counted */
} FxProjectionInfo;

/* A region that another region or a projection reads directly, as an input of its plugin. */
typedef struct {
    const char *from, *to, *key;
} FxInputInfo;

/* The steps at which a series may have a value: multiples of `stride`, up to `last`. */
typedef struct {
    double last; /* infinite where only the run can tell */
    guint64 stride;
} FxSteps;

/* Steps that take in both of these. */
FxSteps fx_steps_join(FxSteps a, FxSteps b);

typedef struct {
    const char *stage, *measure;
    const char *step; /* what its steps count: "epoch", "trial" or "pass" */
    FxSteps steps;
} FxSeriesInfo;

/* A recording is the file NAME.SUBJECT.npy in FxSubject.folder, one frame after another. */
typedef struct {
    const char *name, *of, *every;
    gboolean weights;
} FxRecordingInfo;

typedef struct {
    GArray *regions, *projections, *inputs;
    GArray *series; /* the rows that a subject can report, in the order of the protocol */
    GArray *recordings;
    GPtrArray *plugins; /* const FxPlugin *: those in use */
    GPtrArray *files;   /* const FxNode *: the strings that name data files */
    guint64 bytes;      /* about what one subject needs */
} FxModelInfo;

const FxModelInfo *fx_model_info(const FxModel *model);
