/* Trials, compiled to lists of instructions. */
#pragma once

#include "protocol/parts.h"

typedef struct {
    FxOp *ops; /* the one without `run` ends them */
    gboolean changes_weights;
} FxTrial;

/* `node` is a trial's name, one step or a list of steps. The columns that it reads are added to
 * network->uses. */
FxTrial fx_trial_compile(FxModel *model, const FxNode *node);
/* Looks for mistakes in the trials that nothing has compiled. */
void fx_trials_check_unused(FxModel *model);
/* room.c. Counts one more step or stage; FALSE, after reporting, once a limit is passed. */
gboolean fx_model_has_room(FxModel *model, const FxNode *where, guint depth);

static inline void fx_ops_run(const FxOp *op) {
    for (; op->run; op++) {
        op->run(op->data);
    }
}

/* Sets network->failure if anything fails or runs away. */
static inline void fx_trial_run(FxNetwork *network, const FxTrial *trial) {
    network->trial++;
    fx_ops_run(trial->ops);
    network->busy = NULL;
    fx_network_check_activity(network);
}
