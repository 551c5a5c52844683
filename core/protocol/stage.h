/* The stages of a protocol. stage.c compiles them and run.c runs them. */
#pragma once

#include "network/fork.h"
#include "protocol/trial.h"

typedef enum { FX_FIXED_ORDER, FX_SHUFFLED, FX_SAMPLED } FxOrder;
typedef enum { FX_EACH_CYCLE, FX_EACH_TRIAL, FX_EACH_EPOCH, FX_EACH_STAGE, FX_RATES } FxRate;

typedef struct {
    const char *name;
    FxValue value;
} FxReport;

/* Part of the model's state, so that a checkpoint knows how far each stage has come. Its
 * members and their order are part of the checkpoint format. */
typedef struct {
    double pass, epoch;   /* what expressions read */
    double pass_count;    /* the passes that this run of the stage may make */
    double passes, steps; /* all so far, for this subject */
} FxProgress;

/* The trials of a stage that has no stages inside it. */
typedef struct {
    FxTrial trial;
    gboolean by_trials;
    FxValue length, start, every, chance;
    const FxNode *length_node, *start_node, *every_node;
    gboolean has_chance;
    FxOrder order;
    fx_random *order_random, *chance_random;
    GPtrArray *measures; /* those that are written, then those only tracked */
    guint written;
    GPtrArray *observed; /* the same, in the order of their definitions */
    FxOp then;
    GPtrArray *items;
    const FxColumn **columns; /* of each item, in the table as it was at `stamp` */
    guint64 stamp;
    GArray *shuffled;
} FxTrials;

struct FxStage {
    const char *name; /* its path */
    const FxNode *node;
    FxStage *parent;
    FxProgress *progress;
    FxDataset *dataset;
    gboolean table_failed; /* so its columns need no reports of their own */
    FxValue when, repeat, before, after;
    const FxNode *repeat_node;
    FxFork *fork;
    FxSave *save; /* or NULL */
    FxLoad *load; /* or NULL */
    GPtrArray *kept, *lesioned, *frozen, *off, *cleared, *made, *interventions;
    GPtrArray *recordings[FX_RATES];
    FxOp set;
    GPtrArray *stages;
    FxTrials *trials; /* or NULL */
    FxReport *reports;
    guint report_count;
    gboolean changes_weights;
};

void fx_stages_compile(FxModel *model);
/* `epoch` and `pass`, as seen from the stage being compiled. */
gboolean fx_stage_operand(const FxModel *model, const char *name, FxOperand *operand);
/* Reports a string that is not the path of a stage. */
FxStage *fx_find_stage(FxModel *model, const FxNode *path);
void fx_stages_run(FxModel *model, const GPtrArray *stages);
/* Goes on from just after `saver`, one of these stages or inside one, wrote its checkpoint. */
void fx_stages_continue(FxModel *model, const GPtrArray *stages, const FxStage *saver);
/* Whether `inner` is this stage or inside it. */
gboolean fx_stage_holds(const FxStage *stage, const FxStage *inner);
/* Where the subject is, as "in stage 'learn.train', step 12". */
char *fx_stage_position(const FxStage *stage);

/* intervention.c */
void fx_interventions_compile(FxModel *model);
void fx_interventions_apply(FxModel *model, const GPtrArray *interventions);

/* recording.c. A stage is given its recordings, and their needs noted, as it is compiled. */
void fx_recordings_compile(FxModel *model);
void fx_recordings_attach(FxModel *model, FxStage *stage);
void fx_recordings_check_stages(FxModel *model);
void fx_recordings_open(FxModel *model);
void fx_recordings_write(FxModel *model, const GPtrArray *recordings);
/* Keeps the files unless the subject failed or was stopped. */
void fx_recordings_close(FxModel *model, gboolean keep);
