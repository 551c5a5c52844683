#include "protocol/measure.h"

#include "network/component.h"
#include "network/names.h"

#include <math.h>

void fx_measures_declare(FxModel *model) {
    const FxNode *measures = fx_network_section(model->network, "measures");
    for (guint i = 0; i < fx_node_count(measures); i++) {
        FxMeasure *measure = fx_network_alloc(model->network, FxMeasure, 1);
        measure->node = fx_node_at(measures, i);
        measure->name = measure->node->name;
        measure->uses = fx_network_list(model->network);
        g_autofree char *name = fx_node_path(measure->node);
        measure->latest = fx_state_add(model->state, name, FX_DOUBLES, 1, FX_MEMORY, NULL)->data;
        fx_network_check_name(model->network, measure->node, TRUE);
        g_ptr_array_add(model->measures, measure);
    }
}

static void bind_plugin(FxModel *model, FxMeasure *measure, const char *const *keys) {
    FxNetwork *network = model->network;
    const FxPlugin *plugin = fx_component_plugin(network, measure->node, FX_MEASURE, NULL, keys);
    if (!plugin) {
        return;
    }
    g_autofree char *name = fx_node_path(measure->node);
    measure->component = fx_component_new(network, plugin, measure->node, name, NULL, model->state);
    measure->context = (fx_measure){&network->host, measure->component->random};
    if (fx_component_bind(measure->component) && plugin->methods.measure.setup) {
        plugin->methods.measure.setup(measure->component->self, &measure->context);
    }
    fx_note_uses(network, measure->component->uses);
    if (plugin->methods.measure.conclude && fx_node_get(measure->node, "over")) {
        fx_node_error(fx_node_get(measure->node, "over"), network->diagnostics,
                      "has no effect: '%s' combines the trials itself", plugin->name);
    }
}

static void bind_measure(FxModel *model, FxMeasure *measure) {
    static const char *const keys[] = {"plugin", "value", "over", "when", NULL};
    static const char *const ways[] = {"mean", "sum", "min", "max", "sd", "last", NULL};
    FxNetwork *network = model->network;
    const FxNode *node = measure->node;
    if (node->kind != FX_NODE_GROUP) {
        measure->value = fx_compile_value(network, node, 0);
    } else if (fx_node_get(node, "plugin")) {
        bind_plugin(model, measure, keys + 2);
    } else if (fx_node_check_keys(node, keys, network->diagnostics)) {
        measure->value =
            fx_compile_value(network, fx_node_require(node, "value", network->diagnostics), 0);
    }
    measure->when = fx_compile_value(network, fx_node_get(node, "when"), 1);
    measure->over = (FxCombination)fx_find_word(network, fx_node_get(node, "over"), ways, FX_MEAN);
}

void fx_measures_bind(FxModel *model) {
    FxNetwork *network = model->network;
    GPtrArray *outer_uses = network->uses;
    for (guint i = 0; i < model->measures->len; i++) {
        FxMeasure *measure = model->measures->pdata[i];
        network->uses = measure->uses;
        bind_measure(model, measure);
    }
    network->uses = outer_uses;
}

FxMeasure *fx_model_measure(const FxModel *model, const char *name) {
    for (guint i = 0; i < model->measures->len; i++) {
        FxMeasure *measure = model->measures->pdata[i];
        if (g_str_equal(measure->name, name)) {
            return measure;
        }
    }
    return NULL;
}

GPtrArray *fx_find_measures(FxModel *model, const FxNode *node) {
    FxNetwork *network = model->network;
    GPtrArray *measures = fx_network_list(network);
    const GPtrArray *names = fx_find_strings(network, node);
    for (guint i = 0; i < names->len; i++) {
        const FxNode *name = names->pdata[i];
        FxMeasure *measure = fx_model_measure(model, name->text);
        if (!measure) {
            g_autofree const char **known =
                fx_group_names(fx_node_get(network->config, "measures"));
            fx_node_unknown(name, network->diagnostics, "measure", name->text, known);
        } else if (g_ptr_array_find(measures, measure, NULL)) {
            fx_node_error(name, network->diagnostics, "'%s' is listed twice", name->text);
        } else {
            fx_note_uses(network, measure->uses);
            g_ptr_array_add(measures, measure);
        }
    }
    return measures;
}

static const fx_measure_methods *methods_of(const FxMeasure *measure) {
    return &measure->component->plugin->methods.measure;
}

static gboolean concludes(const FxMeasure *measure) {
    return measure->component && methods_of(measure)->conclude;
}

static gboolean look(FxMeasure *measure) {
    if (fx_value(&measure->when) == 0) {
        return FALSE;
    }
    *measure->latest = measure->component
                           ? methods_of(measure)->observe(fx_component_ready(measure->component),
                                                          &measure->context)
                           : fx_value(&measure->value);
    return TRUE;
}

static double conclusion(FxMeasure *measure) {
    return methods_of(measure)->conclude(fx_component_ready(measure->component), &measure->context);
}

void fx_measure_take(FxMeasure *measure) {
    if (look(measure) && concludes(measure)) {
        *measure->latest = conclusion(measure);
    }
}

void fx_measure_open(FxMeasure *measure) {
    measure->count = measure->total = measure->spread = 0;
    if (measure->component) {
        fx_component_reset(measure->component, FALSE);
    }
}

void fx_measure_observe(FxMeasure *measure) {
    if (!look(measure) || isnan(*measure->latest)) {
        return;
    }
    const double value = *measure->latest;
    const gboolean first = ++measure->count == 1;
    if (measure->over == FX_MEAN || measure->over == FX_SUM) {
        measure->total += value;
    } else if (measure->over == FX_SD) {
        /* Welford's method, in which `total` is the mean so far. */
        const double step = value - measure->total;
        measure->total += step / measure->count;
        measure->spread += step * (value - measure->total);
    } else if (first || measure->over == FX_LAST ||
               (measure->over == FX_MIN ? value < measure->total : value > measure->total)) {
        measure->total = value;
    }
}

void fx_measure_close(FxMeasure *measure) {
    if (concludes(measure)) {
        *measure->latest = conclusion(measure);
    } else if (measure->over == FX_SD) {
        *measure->latest = measure->count > 1 ? sqrt(measure->spread / (measure->count - 1)) : NAN;
    } else if (measure->count == 0 && measure->over != FX_SUM) {
        *measure->latest = NAN;
    } else {
        *measure->latest = measure->total / (measure->over == FX_MEAN ? measure->count : 1);
    }
}
