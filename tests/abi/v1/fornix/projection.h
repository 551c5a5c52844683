/* A projection says which synapses exist. The host stores them and, unless told otherwise, carries
 * activity across them. */
#ifndef FORNIX_PROJECTION_H
#define FORNIX_PROJECTION_H

#include <fornix/host.h>

#ifdef __cplusplus
extern "C" {
#endif

enum fx_layout_flags {
    FX_NO_SELF = 1U << 0, /* the weight from unit i to unit i is held at 0 */
    FX_GROWS = 1U << 1,   /* rules add and remove synapses */
    FX_REVERSED = 1U << 2 /* `shared` is used from its receivers to its senders */
};

/* Filled in by `setup`; the host zeroes it first. */
typedef struct fx_layout {
    uint32_t flags;
    uint64_t range_synapses;  /* about how many `wire_sender` will make, to estimate memory */
    uint64_t listed_synapses; /* likewise for `wire_receiver` */
    const fx_vector *gate;    /* one of the plugin's inputs: a bank for each of its values */
    fx_synapses *shared;      /* a peer whose weights serve in place of its own */
} fx_layout;

/* Owned by the host, and valid for the life of the instance. */
typedef struct fx_projection {
    const fx_host *host;
    fx_random *random;
    fx_synapses *synapses;
    uint32_t sender_pools, receiver_pools;
} fx_projection;

/* All but `setup` may be NULL. */
typedef struct fx_projection_methods {
    /* Once, before any subject. Draws no random numbers. */
    void (*setup)(void *self, const fx_projection *projection, fx_layout *layout);
    /* At birth: calls `wire_sender` or `wire_receiver`. It is called twice from the same random
     * state, to count and then to fill, so that no synapse is ever stored twice. */
    void (*wire)(void *self, const fx_projection *projection);
    /* At birth, once the weights are drawn and constrained, and on `renew`. */
    void (*start)(void *self, const fx_projection *projection);
    /* Replaces `send`, for synapses with dynamics of their own. It is called for every update of
     * the receiver, and sets all of `out`. */
    void (*transmit)(void *self, const fx_projection *projection, const float *pre, float *out);
    void (*act)(void *self, const fx_projection *projection, uint32_t action);
} fx_projection_methods;

#ifdef __cplusplus
}
#endif
#endif
