/* The keys `save`, `load` and `continue`. checkpoint_keys.c reads them, checkpoint.c acts. */
#pragma once

#include "data/npz.h"
#include "protocol/stage.h"

/* The regions, projections, signals, measures and tables to give or take. */
typedef struct {
    GHashTable *listed; /* as "regions.a" */
    gboolean only;      /* those listed, as opposed to all the others */
    gboolean progress;  /* how far the protocol has come, as well */
} FxSelection;

struct FxSave {
    FxSelection selection;
    FxValue when;
    gint64 subjects;
};

struct FxLoad {
    FxSelection selection;
    const FxNode *file;
    const char *source; /* NULL, or the projection in the file whose weights are taken */
    FxNpz *archive;     /* kept where all subjects load the same file */
};

/* While a stage is compiled. */
void fx_checkpoints_compile(FxModel *model, FxStage *stage);
/* Once all else is: reads `continue` and, if the model is `sound`, checks the first subject's
 * files. */
void fx_checkpoints_bind(FxModel *model, gboolean sound);

/* These two end the subject if they fail. */
void fx_checkpoint_save(FxModel *model, const FxStage *stage);
/* With `continue`, gives the stage that saved the file. */
const FxStage *fx_checkpoint_load(FxModel *model, const FxLoad *load);
gboolean fx_checkpoint_check(FxModel *model, const FxLoad *load, guint64 subject, GError **error);
FxNpz *fx_checkpoint_read(const char *path, GError **error);
