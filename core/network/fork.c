#include "network/fork.h"

static void free_fork(gpointer data) {
    FxFork *fork = data;
    for (guint i = 0; i < fork->count; i++) {
        fx_synapses_clear(&fork->synapses[i]);
    }
    g_free(fork->synapses);
    g_free(fork->copied);
    g_ptr_array_unref(fork->blocks);
    g_ptr_array_unref(fork->signals);
    g_free(fork);
}

FxFork *fx_fork_new(FxNetwork *network, gboolean with_weights) {
    FxFork *fork = g_new0(FxFork, 1);
    fork->network = network;
    fork->blocks = fx_state_copies_new();
    fork->signals = fx_state_copies_new();
    fork->count = with_weights ? network->projections->len : 0;
    fork->synapses = g_new0(FxSynapses, fork->count);
    fork->copied = g_new0(gboolean, fork->count);
    return fx_network_own(network, fork, free_fork);
}

void fx_fork_save(FxFork *fork) {
    FxNetwork *network = fork->network;
    fx_state_save(network->state, fork->blocks);
    fx_state_save(network->signals, fork->signals);
    for (guint i = 0; i < fork->count; i++) {
        const FxProjection *projection = network->projections->pdata[i];
        const FxStore *store = projection->store;
        fork->copied[i] = FALSE;
        if (store->owner != store) {
            continue;
        }
        if (fx_synapses_copy(&fork->synapses[i], &store->synapses, store)) {
            fork->copied[i] = TRUE;
        } else {
            fx_network_fail(network, FALSE, "there is not enough memory to fork projection '%s'",
                            projection->part.name);
        }
    }
}

void fx_fork_restore(FxFork *fork, const GPtrArray *kept) {
    FxNetwork *network = fork->network;
    for (guint i = 0; i < kept->len; i++) {
        const FxBlock *signal = kept->pdata[i];
        guint position = 0;
        g_ptr_array_find(network->signals->blocks, signal, &position);
        g_array_index((GArray *)fork->signals->pdata[position], double, 0) =
            *(double *)signal->data;
    }
    fx_state_restore(network->state, fork->blocks);
    fx_state_restore(network->signals, fork->signals);
    for (guint i = 0; i < fork->count; i++) {
        FxStore *store = ((FxProjection *)network->projections->pdata[i])->store;
        if (fork->copied[i]) {
            /* Room never shrinks, so this cannot fail. */
            fx_synapses_copy(&store->synapses, &fork->synapses[i], store);
        }
        fx_store_replaced(store);
    }
    fx_network_refresh(network);
}
