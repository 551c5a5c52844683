#include "rig.h"

#include <string.h>

enum { COLUMN_ROWS = 6 };

Rig *running_rig;

static void free_block(gpointer block) { block_free(block); }

Block *rig_block(Rig *rig, const char *name, BlockUse use, size_t floats) {
    Block *block = block_new(name, use, floats * sizeof(float));
    g_ptr_array_add(rig->blocks, block);
    return block;
}

static void put(Rig *rig, const fx_field *field, const void *value, size_t size) {
    memcpy((char *)rig->self + field->offset, value, size);
}

void rig_set_parameter(Rig *rig, uint32_t field, Value value) {
    const fx_field *described = &rig->test.plugin->fields[field];
    if (described->role == FX_ROLE_REAL) {
        put(rig, described, &(float){(float)value.number}, sizeof(float));
    } else if (described->role == FX_ROLE_TEXT) {
        put(rig, described, &(const char *){value.text ? value.text : "text"}, sizeof(char *));
    } else {
        put(rig, described, &(int32_t){(int32_t)value.number}, sizeof(int32_t));
    }
}

static uint32_t length_of(const fx_field *field, const Case *test) {
    const Shape *shape = &test->shape;
    switch (field->extent) {
    case FX_ANY:
        if (field->role == FX_ROLE_VARIABLE) {
            return 0;
        }
        return test->plugin->kind == FX_REGION ? shape->senders : shape->receivers;
    case FX_PER_POOL:
        return shape->pools;
    case FX_PER_SENDER:
        return shape->senders;
    case FX_PER_UNIT:
    case FX_PER_RECEIVER:
        return shape->receivers;
    default:
        return 1;
    }
}

static Block *add_field(Rig *rig, const fx_field *field) {
    const Shape *shape = &rig->test.shape;
    Block *block = NULL;
    if (field->role == FX_ROLE_VARIABLE) {
        block = rig_block(rig, field->name, field->flags & FX_SCRATCH ? BLOCK_SCRATCH : BLOCK_STATE,
                          length_of(field, &rig->test));
        block->raw = (field->flags & FX_BYTES) != 0;
        block_fill(block, 0, (float)field->initial);
    } else if (field->role == FX_ROLE_PORT) {
        block = rig_block(rig, field->name, BLOCK_INPUT, shape->receivers);
    } else if ((field->flags & FX_OPTIONAL) && !shape->awkward) {
        return NULL;
    } else if (field->role == FX_ROLE_INPUT) {
        const uint32_t length = length_of(field, &rig->test);
        block = rig_block(rig, field->name, BLOCK_INPUT, length);
        rig_invent(block, 0, FALSE);
        put(rig, field, &(fx_vector){block->data, length}, sizeof(fx_vector));
    } else if (field->role == FX_ROLE_COLUMN) {
        block = rig_block(rig, field->name, BLOCK_INPUT, (size_t)COLUMN_ROWS * shape->receivers);
        rig_invent(block, 1, FALSE);
        put(rig, field, &(fx_column){block->data, COLUMN_ROWS, shape->receivers},
            sizeof(fx_column));
    } else if (field->role == FX_ROLE_PEER) {
        if (!rig->peer.weight) {
            rig->peer.synapses = (fx_synapses){shape->senders, shape->receivers, 1, 0};
            store_allocate(rig, &rig->peer, FALSE);
            store_wire(&rig->peer, shape->awkward);
            store_draw(&rig->peer, &(fx_random){1});
        }
        put(rig, field, &(fx_synapses *){&rig->peer.synapses}, sizeof(void *));
    }
    return block;
}

void rig_bind(Rig *rig) {
    const FxPlugin *plugin = rig->test.plugin;
    for (uint32_t i = 0; i < plugin->field_count; i++) {
        const fx_field *field = &plugin->fields[i];
        if (field->role == FX_ROLE_VARIABLE || field->role == FX_ROLE_PORT) {
            put(rig, field, (const void *)&rig->of_field[i]->data, sizeof(void *));
        }
    }
}

Rig *rig_new(const Case *test) {
    const FxPlugin *plugin = test->plugin;
    Rig *rig = g_new0(Rig, 1);
    rig->test = *test;
    rig->blocks = g_ptr_array_new_with_free_func(free_block);
    rig->columns = g_ptr_array_new_with_free_func(free_block);
    rig->of_field = g_new0(Block *, plugin->field_count + 1);
    Block *self = rig_block(rig, "self", BLOCK_PRIVATE, 0);
    self->raw = TRUE;
    block_resize(self, plugin->self_size);
    rig->self = self->data;
    for (uint32_t i = 0; i < plugin->field_count; i++) {
        if (plugin->fields[i].role <= FX_ROLE_TEXT) {
            rig_set_parameter(rig, i, test->values[i]);
        } else {
            rig->of_field[i] = add_field(rig, &plugin->fields[i]);
        }
    }
    rig_bind(rig);
    rig_lend_services(rig);
    rig_setup(rig);
    return rig;
}

void rig_free(Rig *rig) {
    for (size_t i = 0; i < G_N_ELEMENTS(rig->run); i++) {
        g_clear_pointer(&rig->run[i], block_free);
    }
    g_ptr_array_unref(rig->blocks);
    g_ptr_array_unref(rig->columns);
    g_free((gpointer)rig->of_field);
    g_free(rig->refusal);
    g_free(rig);
}

/* Steps take turns at graded, binary, sparse and silent values, since each has its own traps. */
void rig_invent(Block *block, guint step, gboolean may_be_negative) {
    enum { GRADED, BINARY, SPARSE, KINDS, SILENT_STEP = 7 };
    fx_random random;
    fx_random_seed(&random, 1, step, fx_random_key(block->name));
    float *values = block->data;
    for (size_t i = 0; i < block->size / sizeof(float); i++) {
        const float draw = (float)fx_random_real(&random);
        if (step == SILENT_STEP) {
            values[i] = 0;
        } else if (step % KINDS == GRADED) {
            values[i] = may_be_negative ? 2 * draw - 1 : draw;
        } else if (step % KINDS == BINARY) {
            values[i] = draw < 0.4F ? 1 : 0;
        } else {
            values[i] = draw < 0.3F ? 3 * draw : 0;
        }
    }
    block_seal(block);
}

void rig_copy_state(Rig *to, const Rig *from) {
    for (guint i = 0; i < to->blocks->len; i++) {
        Block *block = to->blocks->pdata[i];
        const Block *saved = from->blocks->pdata[i];
        if (block->use == BLOCK_STATE) {
            if (block->size != saved->size) {
                block_resize(block, saved->size);
            }
            memcpy(block->data, saved->data, saved->size);
        }
    }
    for (int s = 0; s < RIG_STORES; s++) {
        to->stores[s].synapses = from->stores[s].synapses;
    }
    to->random = from->random;
    to->digest = from->digest;
    rig_bind(to);
}

gboolean rig_enter(Rig *rig, const char *method) {
    if (rig->refusal) {
        return FALSE;
    }
    for (guint i = 0; i < rig->blocks->len; i++) {
        const Block *block = rig->blocks->pdata[i];
        if (block->use == BLOCK_SCRATCH) {
            memset(block->data, rig->test.litter, block->size);
        }
    }
    verdict_method(method);
    running_rig = rig;
    return TRUE;
}

static void inspect(Rig *rig, const GPtrArray *blocks) {
    for (guint i = 0; i < blocks->len; i++) {
        const Block *block = blocks->pdata[i];
        if (rig->test.watch_bounds) {
            block_check_bounds(block);
        }
        if (!rig->refusal && (block->use == BLOCK_STATE || block->use == BLOCK_OUTPUT)) {
            if (rig->test.watch_finite) {
                block_check_finite(block);
            }
            rig->digest = hash_bytes(rig->digest, block->data, block->size);
        }
    }
}

void rig_leave(Rig *rig) {
    inspect(rig, rig->blocks);
    inspect(rig, rig->columns);
    rig->digest = hash_bytes(rig->digest, &rig->random, sizeof rig->random);
}
