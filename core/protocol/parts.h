/* The insides of a model, shared by the files that compile and run it. */
#pragma once

#include "data/array.h"
#include "data/table.h"
#include "network/op.h"
#include "protocol/model.h"

typedef struct FxDataset FxDataset;
typedef struct FxStage FxStage;
typedef struct FxSave FxSave;
typedef struct FxLoad FxLoad;

struct FxModel {
    FxNetwork *network;
    /* What forks leave alone: measures, tasks, the order of items and the count of each loop. */
    FxState *state;
    GPtrArray *datasets, *watched; /* all tables; those that plugins or expressions read */
    GPtrArray *birth_order;        /* all tables, each after those it is made from */
    GPtrArray *items, *measures, *interventions, *recordings;
    GPtrArray *stages; /* the protocol */
    GPtrArray *loads;  /* those of all stages, and `continued` */
    FxLoad *continued; /* or NULL */
    FxModelInfo info;

    /* While building. */
    FxStage *compiling;
    gboolean has_checkpoints;
    GHashTable *compiled; /* the nodes of trials and procedures that have been looked at */
    guint64 size;         /* in steps and stages, once all are written out */
    guint64 unclaimed;    /* bytes of those that the network's estimate still lacks */

    /* While running. */
    const FxSubject *subject;
    const FxStage *running;
};

/* Starts a new subject, without running its protocol. Sets network->failure if it cannot. */
void fx_model_birth(FxModel *model, guint64 seed, guint64 subject);

static inline gboolean fx_model_halted(const FxModel *model) {
    return model->network->failure ||
           (model->subject && model->subject->stop && g_atomic_int_get(model->subject->stop));
}
