/* Passes over runs of synapses, with constraints applied while each run is in cache. */
#include "network/store.h"

#include <string.h>

typedef struct {
    FxStore *store, *owner;
    const fx_visit *visit;
    void *self;
    const FxStoreUser *user; /* NULL for a caller without planes */
} Pass;

static const FxStoreUser *find_user(const FxStore *store, const void *self) {
    for (guint i = 0; i < store->user_count; i++) {
        if (store->users[i].self == self) {
            return &store->users[i];
        }
    }
    return NULL;
}

static fx_run make_run(const FxStore *owner, uint32_t bank, uint32_t sender, uint32_t k,
                       uint32_t count) {
    const FxRow *row = &owner->synapses.rows[sender];
    const gsize at = row->offset + k;
    const uint32_t *index = owner->synapses.index;
    return (fx_run){.sender = sender,
                    .bank = bank,
                    .count = count,
                    .first = index ? 0 : row->first + k,
                    .index = index ? index + at : NULL,
                    .gate = 1,
                    .weight = fx_store_plane(owner, 0, bank) + at,
                    .effective = fx_store_plane(owner, owner->effective, bank) + at};
}

static void give_planes(fx_run *run, const FxStore *owner, const FxStoreUser *user) {
    const gsize at = (gsize)(run->weight - owner->synapses.planes[0]);
    for (guint i = 0; user && i < user->plane_count; i++) {
        run->plane[i] = owner->synapses.planes[user->first_plane + i] + at;
    }
}

static void line_up(fx_run *run, const FxStore *owner, const float *const *post) {
    for (guint i = 0; i < FX_MAX_POST && post[i]; i++) {
        if (!run->index) {
            run->post[i] = post[i] + run->first;
            continue;
        }
        float *values = owner->lined_up + i * owner->scratch_size;
        for (uint32_t k = 0; k < run->count; k++) {
            values[k] = post[i][run->index[k]];
        }
        run->post[i] = values;
    }
}

void fx_store_drop_self(FxStore *store, uint32_t bank, uint32_t sender) {
    const gsize at =
        store->flags & FX_NO_SELF ? fx_store_find(store, sender, sender) : FX_NO_SYNAPSE;
    if (at != FX_NO_SYNAPSE) {
        fx_store_plane(store, 0, bank)[at] = 0;
        fx_store_plane(store, store->effective, bank)[at] = 0;
    }
}

void fx_store_adopt(FxStore *store, uint32_t bank, uint32_t sender, uint32_t k, uint32_t count) {
    for (guint i = store->user_count; store->effective && i-- > 0;) {
        const FxStoreUser *user = &store->users[i];
        if (user->methods && user->methods->adopt) {
            fx_run run = make_run(store, bank, sender, k, count);
            give_planes(&run, store, user);
            line_up(&run, store, user->post);
            user->methods->adopt(user->self, user->context, &run);
        }
    }
    fx_store_drop_self(store, bank, sender);
}

static void limit(const FxStore *owner, fx_run *run) {
    for (guint i = 0; i < owner->user_count; i++) {
        const FxStoreUser *user = &owner->users[i];
        if (user->methods && user->methods->limit) {
            give_planes(run, owner, user);
            line_up(run, owner, user->post);
            user->methods->limit(user->self, user->context, run, owner->before);
        }
    }
}

/* A reader gets a scaled copy: folding would change the rounding of all that follows. */
static void show_scaled(const FxStore *owner, fx_run *run) {
    const float *scale = fx_store_scale(owner, run->bank);
    for (uint32_t k = 0; k < run->count; k++) {
        owner->before[k] = run->weight[k] * scale[fx_receiver(run, k)];
    }
    run->weight = run->effective = owner->before;
}

/* Seen from a reversed store, each synapse of the owner's run has a sender of its own. */
static void offer_reversed(const Pass *pass, const fx_run *run) {
    const fx_visit *visit = pass->visit;
    fx_run one = {.bank = run->bank, .count = 1, .first = run->sender, .gate = run->gate};
    line_up(&one, pass->owner, visit->post);
    for (uint32_t k = 0; k < run->count; k++) {
        one.sender = fx_receiver(run, k);
        if (visit->senders && visit->senders[one.sender] == 0) {
            continue;
        }
        one.weight = run->weight + k;
        one.effective = run->effective + k;
        for (guint i = 0; pass->user && i < pass->user->plane_count; i++) {
            one.plane[i] = run->plane[i] + k;
        }
        visit->each(pass->self, &one);
    }
}

static void offer(const Pass *pass, uint32_t bank, uint32_t sender) {
    FxStore *owner = pass->owner;
    const uint32_t flags = pass->visit->flags;
    fx_run run = make_run(owner, bank, sender, 0, owner->synapses.rows[sender].count);
    run.gate = pass->store->gates[bank];
    give_planes(&run, owner, pass->user);
    const gboolean limited = owner->limited && !(flags & (FX_READ_ONLY | FX_UNCONSTRAINED));
    if (limited) {
        memcpy(owner->before, run.weight, run.count * sizeof(float));
    } else if (owner->synapses.scaled) {
        show_scaled(owner, &run);
    }
    if (fx_store_reversed(pass->store)) {
        offer_reversed(pass, &run);
    } else {
        line_up(&run, owner, pass->visit->post);
        pass->visit->each(pass->self, &run);
    }
    if (limited) {
        limit(owner, &run);
    }
    if (!(flags & FX_READ_ONLY)) {
        fx_store_drop_self(owner, bank, sender);
    }
}

void fx_store_visit(void *self, fx_synapses *view, const fx_visit *visit) {
    FxStore *store = fx_store_of(view);
    FxStore *owner = store->owner;
    const gboolean writes = !(visit->flags & FX_READ_ONLY);
    if (!owner->synapses.rows || (writes && (store->locked || owner->locked))) {
        return;
    }
    if (writes) {
        fx_store_fold(owner);
        owner->version++;
    }
    const Pass pass = {store, owner, visit, self, find_user(owner, self)};
    const gboolean reversed = fx_store_reversed(store);
    const float *senders = reversed ? visit->receivers : visit->senders;
    const uint32_t count = senders
                               ? owner->kernels->nonzero(senders, owner->view.senders, owner->units)
                               : owner->view.senders;
    for (uint32_t bank = 0; bank < view->banks; bank++) {
        if (store->gates[bank] == 0 && !(visit->flags & FX_ALL_BANKS)) {
            continue;
        }
        for (uint32_t k = 0; k < count; k++) {
            const uint32_t sender = senders ? owner->units[k] : k;
            if (owner->synapses.rows[sender].count) {
                offer(&pass, bank, sender);
            }
        }
        if (writes && count) {
            fx_store_mark(owner, bank, reversed ? visit->senders : visit->receivers);
        }
    }
}
