/* The table of services that plugins are given. */
#include "network/component.h"
#include "network/init.h"
#include "network/small.h"

#include <string.h>

G_GNUC_PRINTF(2, 3) static void fail(void *self, const char *format, ...) {
    const FxComponent *component = fx_component_of(self);
    FxNetwork *network = component->network;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (network->diagnostics) {
        fx_node_error(component->node, network->diagnostics, "%s: %s", component->plugin->name,
                      cause);
    } else {
        fx_network_fail(network, FALSE, "%s (plugin '%s'): %s", component->name,
                        component->plugin->name, cause);
    }
}

static int resize(void *self, void *member, size_t count) {
    const FxComponent *component = fx_component_of(self);
    for (guint i = 0; i < component->blocks->len; i++) {
        FxBlock *block = component->blocks->pdata[i];
        if (block->home != member) {
            continue;
        }
        if (!fx_block_resize(block, count)) {
            fail(self, "there is not enough memory for %zu values of %s", count, block->name);
            return 0;
        }
        /* A task is run to check the config, and what it sizes then is no part of its birth. */
        if (component->network->diagnostics && component->plugin->kind != FX_TASK) {
            block->birth_count = count;
        }
        return 1;
    }
    fail(self, "it resized something that is not one of its FX_ANY variables");
    return 0;
}

static int is_read(void *self, const void *member) {
    return g_ptr_array_find(fx_component_of(self)->read, member, NULL);
}

static void send(fx_synapses *view, const float *pre, float *out) {
    FxStore *store = fx_store_of(view);
    fx_store_send(store, pre, store->factors);
    memcpy(out, store->factors, view->receivers * sizeof(float));
}

static FxRegion *region_of(void *self, const char *service) {
    const FxComponent *component = fx_component_of(self);
    if (component->plugin->kind != FX_REGION) {
        fail(self, "only a region may call %s", service);
        return NULL;
    }
    return (FxRegion *)component->part;
}

static void resend(void *self, uint32_t unit, float change) {
    FxRegion *region = region_of(self, "resend");
    if (region) {
        fx_region_resend(region, unit, change);
    }
}

static void replace_units(void *self, const uint32_t *units, uint32_t count) {
    const FxRegion *region = region_of(self, "replace_units");
    const GPtrArray *projections = fx_component_of(self)->network->projections;
    for (guint i = 0; region && i < projections->len; i++) {
        fx_init_regrow(projections->pdata[i], region, units, count);
    }
}

void fx_host_init(fx_host *host, const FxKernels *kernels) {
    *host = (fx_host){
        .size = sizeof *host,
        .simd = kernels->simd,
        .fail = fail,
        .resize = resize,
        .uniform = kernels->uniform,
        .normal = kernels->normal,
        .below = fx_random_below,
        .choose = fx_random_choose,
        .sum = kernels->sum,
        .dot = kernels->dot,
        .nonzero = kernels->nonzero,
        .outer = fx_small_paths(kernels)->outer,
        .visit = fx_store_visit,
        .grow = fx_store_grow,
        .prune = fx_store_prune,
        .row_sums = fx_store_row_sums,
        .scale_rows = fx_store_scale_rows,
        .send = send,
        .wire_sender = fx_store_wire_sender,
        .wire_receiver = fx_store_wire_receiver,
        .resend = resend,
        .replace_units = replace_units,
        .is_read = is_read,
    };
}
