/* One compiled instruction of a trial. */
#pragma once

#include "network/network.h"

typedef struct {
    void (*run)(void *data); /* NULL after a mistake in the config, or with nothing to do */
    void *data;
} FxOp;

/* What the compiler of a trial knows at each step. */
typedef struct {
    GPtrArray *phases; /* the FxSnapshot taken so far */
    gboolean changes_weights;
} FxTrialSoFar;

/* Each compiles one key of a step. learning.c: */
FxOp fx_op_learn(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
FxOp fx_op_tag(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
FxOp fx_op_commit(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
FxOp fx_op_discard(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
FxOp fx_op_copy(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
/* actions.c: */
FxOp fx_op_call(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
FxOp fx_op_reset(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
FxOp fx_op_renew(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
FxOp fx_op_set(FxNetwork *network, const FxNode *node, FxTrialSoFar *trial);
/* phase.c compiles the keys of the whole step that make a phase. */
FxOp fx_op_phase(FxNetwork *network, const FxNode *step, FxTrialSoFar *trial);

/* Rounds a count worked out during a run down; a bad one ends the subject and gives 0. */
guint64 fx_count(FxNetwork *network, const FxValue *value, const FxNode *node);
/* Reports a constant that is not a whole number from 0 up. */
FxValue fx_compile_count(FxNetwork *network, const FxNode *node, double absent);
