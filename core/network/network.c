#include "network/network.h"

#include "base/memory.h"
#include "config/ranges.h"
#include "network/component.h"
#include "network/names.h"

#include <math.h>
#include <string.h>

enum { SURELY_FITS = 16 << 20, PROGRAM_BYTES = 96 << 20 };

typedef struct {
    gpointer thing;
    GDestroyNotify destroy;
} Owned;

gpointer fx_network_own(FxNetwork *network, gpointer thing, GDestroyNotify destroy) {
    const Owned owned = {thing, destroy};
    g_array_append_val(network->owned, owned);
    return thing;
}

GPtrArray *fx_network_list(FxNetwork *network) {
    return fx_network_own(network, g_ptr_array_new(), (GDestroyNotify)g_ptr_array_unref);
}

GArray *fx_network_array(FxNetwork *network, guint element_size) {
    return fx_network_own(network, g_array_new(TRUE, TRUE, element_size),
                          (GDestroyNotify)g_array_unref);
}

static GHashTable *new_lookup(FxNetwork *network) {
    return fx_network_own(network, g_hash_table_new(g_str_hash, g_str_equal),
                          (GDestroyNotify)g_hash_table_unref);
}

const FxNode *fx_network_section(FxNetwork *network, const char *name) {
    const FxNode *node = fx_node_get(network->config, name);
    return fx_node_expect(node, FX_NODE_GROUP, network->diagnostics) ? node : NULL;
}

gboolean fx_network_check_name(FxNetwork *network, const FxNode *node, gboolean shared) {
    static const char *const reserved[] = {"all", "item", "epoch", "pass", NULL};
    static const char *const sections[] = {"params", "signals", "regions", "projections",
                                           "measures"};
    if (strpbrk(node->name, "-*")) {
        fx_node_error(node, network->diagnostics, "a name may hold only letters, digits and '_'");
        return FALSE;
    }
    if (shared && g_strv_contains(reserved, node->name)) {
        fx_node_error(node, network->diagnostics, "the name '%s' is reserved", node->name);
        return FALSE;
    }
    for (guint i = 0; shared && i < G_N_ELEMENTS(sections); i++) {
        const FxNode *other = fx_node_get(fx_node_get(network->config, sections[i]), node->name);
        if (other == node) {
            break;
        }
        if (other) {
            fx_node_error(node, network->diagnostics, "the name is taken by %s.%s (%s:%d)",
                          sections[i], node->name, other->file, other->line);
            return FALSE;
        }
    }
    return TRUE;
}

void fx_part_init(FxPart *part, FxNetwork *network, enum fx_kind kind, const FxNode *node) {
    part->kind = kind;
    part->name = node->name;
    part->node = node;
    part->components = fx_network_list(network);
    part->blocks = fx_network_list(network);
    g_autofree char *name = g_strdup_printf("status/%s.%s", node->parent->name, node->name);
    fx_state_add(network->state, name, FX_RAW_BYTES, sizeof part->status, FX_MEMORY, &part->status);
    g_hash_table_insert(network->parts, node->name, part);
    g_ptr_array_add(kind == FX_REGION ? network->regions : network->projections, part);
}

FxBlock *fx_part_add_block(FxPart *part, FxNetwork *network, const char *name, gsize count,
                           guint32 flags, float *data) {
    g_autofree char *path = g_strdup_printf("%s.%s.%s", part->node->parent->name, part->name, name);
    FxBlock *block = fx_state_add(network->state, path, FX_FLOATS, count, flags, data);
    g_ptr_array_add(part->blocks, block);
    return block;
}

gboolean fx_network_fits(FxNetwork *network, const FxNode *where, guint64 bytes) {
    if (bytes < SURELY_FITS) {
        return TRUE;
    }
    const guint64 limit = fx_memory_limit();
    const gboolean fits = bytes + PROGRAM_BYTES <= limit;
    if (!fits && !network->too_large) {
        g_autofree char *needed = g_format_size(bytes + PROGRAM_BYTES);
        g_autofree char *present = g_format_size(limit);
        fx_node_error(where, network->diagnostics,
                      "the network needs about %s of memory for one subject, and there is %s",
                      needed, present);
    }
    network->too_large |= !fits;
    return fits;
}

gboolean fx_network_claim(FxNetwork *network, const FxNode *where, guint64 bytes) {
    network->claimed_bytes = MIN(network->claimed_bytes + bytes, G_MAXINT64 / 2);
    return fx_network_fits(network, where, fx_network_bytes(network));
}

guint64 fx_network_bytes(const FxNetwork *network) {
    return fx_state_bytes(network->state) + network->store_bytes + network->claimed_bytes;
}

static void build_signals(FxNetwork *network) {
    const FxNode *signals = fx_network_section(network, "signals");
    for (guint i = 0; i < fx_node_count(signals); i++) {
        const FxNode *node = fx_node_at(signals, i);
        fx_network_check_name(network, node, TRUE);
        FxBlock *block = fx_state_add(network->signals, node->name, FX_DOUBLES, 1, FX_MEMORY, NULL);
        fx_params_real(network->params, node, -HUGE_VAL, HUGE_VAL, &block->initial,
                       network->diagnostics);
        fx_block_reset(block);
    }
}

static guint32 largest_region(const FxNetwork *network) {
    guint32 largest = 0;
    for (guint i = 0; i < network->regions->len; i++) {
        largest = MAX(largest, ((const FxRegion *)network->regions->pdata[i])->context.size);
    }
    return largest;
}

FxNetwork *fx_network_new(const FxNode *config, FxLoader *loader, FxDiagnostics *diagnostics) {
    g_autoptr(GError) error = NULL;
    const FxKernels *kernels = fx_kernels_choose(&error);
    if (!kernels) {
        fx_diagnostics_add(diagnostics, NULL, 0, "%s", error->message);
        return NULL;
    }
    FxNetwork *network = g_new0(FxNetwork, 1);
    network->config = config;
    network->loader = loader;
    network->diagnostics = diagnostics;
    network->owned = g_array_new(FALSE, FALSE, sizeof(Owned));
    const guint problems = fx_diagnostics_count(diagnostics);
    network->params = fx_params_new(config, diagnostics);
    if (problems == fx_diagnostics_count(diagnostics)) {
        fx_ranges_check(config, network->params, diagnostics);
    }
    network->state = network->streams = fx_state_new();
    network->stream_name = "";
    network->signals = fx_state_new();
    network->regions = fx_network_list(network);
    network->projections = fx_network_list(network);
    network->constraints = fx_network_list(network);
    network->components = fx_network_list(network);
    network->plugins = fx_network_list(network);
    network->files = fx_network_list(network);
    network->uses = fx_network_list(network);
    network->parts = new_lookup(network);
    network->snapshots = new_lookup(network);

    double runaway = 1e12;
    fx_params_real(network->params, fx_node_get(config, "runaway"), 1, 1e38, &runaway, diagnostics);
    network->runaway = (float)runaway;
    const FxNode *params = fx_node_get(config, "params");
    for (guint i = 0; params && params->kind == FX_NODE_GROUP && i < fx_node_count(params); i++) {
        fx_network_check_name(network, fx_node_at(params, i), TRUE);
    }
    build_signals(network);
    fx_regions_build(network);
    network->kernels = fx_kernels_suit(kernels, largest_region(network));
    fx_host_init(&network->host, network->kernels);
    fx_projections_build(network);
    return network;
}

void fx_network_bind(FxNetwork *network) {
    for (guint i = 0; i < network->regions->len; i++) {
        FxRegion *region = network->regions->pdata[i];
        FxComponent *component = region->part.component;
        if (fx_component_bind(component) && component->plugin->methods.region.setup) {
            component->plugin->methods.region.setup(component->self, &region->context);
        }
    }
    fx_projections_bind(network);
}

static void check_snapshots(FxNetwork *network) {
    g_autoptr(GList) names =
        g_list_sort(g_hash_table_get_keys(network->snapshots), (GCompareFunc)strcmp);
    g_autoptr(GPtrArray) taken = g_ptr_array_new();
    for (const GList *name = names; name; name = name->next) {
        if (fx_find_snapshot(network, name->data)->taken) {
            g_ptr_array_add(taken, name->data);
        }
    }
    g_ptr_array_add(taken, NULL);
    for (const GList *name = names; name; name = name->next) {
        const FxSnapshot *snapshot = fx_find_snapshot(network, name->data);
        if (!snapshot->taken && snapshot->first_use) {
            fx_node_unknown(snapshot->first_use, network->diagnostics, "phase", snapshot->name,
                            (const char *const *)taken->pdata);
        }
    }
}

void fx_network_built(FxNetwork *network) {
    /* A circuit meant to be extended has no trials yet, and so no phases. */
    if (fx_node_get(network->config, "trials") || fx_node_get(network->config, "protocol")) {
        check_snapshots(network);
    }
    network->diagnostics = NULL;
}

void fx_network_free(FxNetwork *network) {
    if (!network) {
        return;
    }
    for (guint i = network->owned->len; i-- > 0;) {
        const Owned *owned = &g_array_index(network->owned, Owned, i);
        owned->destroy(owned->thing);
    }
    g_array_unref(network->owned);
    fx_state_free(network->state);
    fx_state_free(network->signals);
    fx_params_free(network->params);
    g_free(network->failure);
    g_free(network);
}
