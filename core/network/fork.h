/* A copy of a network's state to come back to. */
#pragma once

#include "network/network.h"

typedef struct {
    FxNetwork *network;
    GPtrArray *blocks, *signals;
    FxSynapses *synapses; /* one for each projection, or NULL */
    gboolean *copied;
    guint count;
} FxFork;

/* Freed with the network. Weights are copied only if `with_weights`. */
FxFork *fx_fork_new(FxNetwork *network, gboolean with_weights);
void fx_fork_save(FxFork *fork);
/* The signals in `kept`, a list of FxBlock, stay as they are. */
void fx_fork_restore(FxFork *fork, const GPtrArray *kept);
