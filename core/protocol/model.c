#include "protocol/model.h"

#include "network/component.h"
#include "protocol/checkpoint.h"
#include "protocol/dataset.h"
#include "protocol/measure.h"
#include "protocol/stage.h"

const char *const fx_model_keys[] = {
    "params",        "ranges", "signals", "regions",  "projections", "rules",
    "constraints",   "data",   "trials",  "measures", "protocol",    "procedures",
    "interventions", "record", "runaway", "continue", NULL};

static gboolean find_operand(void *user, const char *name, FxOperand *operand) {
    FxModel *model = user;
    const FxMeasure *measure = fx_model_measure(model, name);
    if (measure) {
        operand->real = measure->latest;
    }
    return measure || fx_stage_operand(model, name, operand) ||
           fx_dataset_operand(model, name, operand);
}

/* A column named bare is a likely slip, so offer it with its prefix. */
static void list_operands(void *user, GPtrArray *names) {
    const FxModel *model = user;
    const FxDataset *dataset = model->compiling ? model->compiling->dataset : NULL;
    for (guint i = 0; dataset && i < dataset->table->columns->len; i++) {
        const FxColumn *column = dataset->table->columns->pdata[i];
        g_ptr_array_add(names, fx_network_own(model->network,
                                              g_strconcat("item.", column->name, NULL), g_free));
    }
}

static void describe_inputs(FxModelInfo *info, const FxPart *part) {
    const GArray *sources = part->component->sources;
    for (guint i = 0; i < sources->len; i++) {
        const FxSource *source = &g_array_index(sources, FxSource, i);
        const FxInputInfo about = {source->region->name, part->name, source->key};
        if (source->region != part) {
            g_array_append_val(info->inputs, about);
        }
    }
}

static void describe(FxModel *model) {
    FxNetwork *network = model->network;
    FxModelInfo *info = &model->info;
    for (guint i = 0; i < network->regions->len; i++) {
        const FxRegion *region = network->regions->pdata[i];
        const FxRegionInfo about = {region->part.name, region->part.component->plugin->name,
                                    region->context.size};
        g_array_append_val(info->regions, about);
        describe_inputs(info, &region->part);
    }
    for (guint i = 0; i < network->projections->len; i++) {
        const FxProjection *projection = network->projections->pdata[i];
        const fx_layout *layout = &projection->layout;
        const FxProjectionInfo about = {projection->part.name,
                                        projection->part.component->plugin->name,
                                        projection->from->part.name,
                                        projection->to->part.name,
                                        projection->rule ? projection->rule->plugin->name : NULL,
                                        (layout->range_synapses + layout->listed_synapses) *
                                            projection->store->view.banks,
                                        projection->learns,
                                        (projection->store->flags & FX_GROWS) != 0};
        g_array_append_val(info->projections, about);
        describe_inputs(info, &projection->part);
    }
    info->plugins = network->plugins;
    info->files = network->files;
    info->bytes = fx_network_bytes(network);
}

FxModel *fx_model_new(const FxNode *config, FxLoader *loader, FxDiagnostics *diagnostics) {
    const guint problems = fx_diagnostics_count(diagnostics);
    FxNetwork *network = fx_network_new(config, loader, diagnostics);
    if (!network) {
        return NULL;
    }
    g_autoptr(FxModel) model = g_new0(FxModel, 1);
    model->network = network;
    model->state = fx_network_own(network, fx_state_new(), (GDestroyNotify)fx_state_free);
    model->compiled =
        fx_network_own(network, g_hash_table_new(NULL, NULL), (GDestroyNotify)g_hash_table_unref);
    GPtrArray **lists[] = {&model->datasets,   &model->watched,  &model->birth_order,
                           &model->items,      &model->measures, &model->interventions,
                           &model->recordings, &model->stages,   &model->loads};
    for (guint i = 0; i < G_N_ELEMENTS(lists); i++) {
        *lists[i] = fx_network_list(network);
    }
    model->info.regions = fx_network_array(network, sizeof(FxRegionInfo));
    model->info.projections = fx_network_array(network, sizeof(FxProjectionInfo));
    model->info.inputs = fx_network_array(network, sizeof(FxInputInfo));
    model->info.series = fx_network_array(network, sizeof(FxSeriesInfo));
    model->info.recordings = fx_network_array(network, sizeof(FxRecordingInfo));
    network->outside =
        (FxOutside){fx_model_item, fx_model_column, find_operand, list_operands, model};

    fx_measures_declare(model);
    network->streams = model->state;
    fx_datasets_build(model);
    network->streams = network->state;
    fx_network_bind(network);
    network->streams = model->state;
    fx_measures_bind(model);
    fx_recordings_compile(model);
    fx_stages_compile(model);
    fx_recordings_check_stages(model);
    fx_interventions_compile(model);
    fx_checkpoints_bind(model, problems == fx_diagnostics_count(diagnostics));
    describe(model);
    fx_network_built(network);
    return problems == fx_diagnostics_count(diagnostics) ? g_steal_pointer(&model) : NULL;
}

void fx_model_free(FxModel *model) {
    if (model) {
        fx_network_free(model->network);
        g_free(model);
    }
}

FxSteps fx_steps_join(FxSteps a, FxSteps b) {
    while (b.stride) {
        const guint64 rest = a.stride % b.stride;
        a.stride = b.stride;
        b.stride = rest;
    }
    return (FxSteps){MAX(a.last, b.last), a.stride};
}

const FxModelInfo *fx_model_info(const FxModel *model) { return &model->info; }

void fx_model_birth(FxModel *model, guint64 seed, guint64 subject) {
    model->network->being_born = TRUE;
    fx_network_seed(model->network, seed, subject);
    fx_state_birth(model->state, seed, subject);
    fx_datasets_birth(model);
    fx_network_birth(model->network);
    if (!model->network->failure) {
        fx_interventions_apply(model, model->interventions);
    }
    model->network->busy = NULL;
    model->network->being_born = FALSE;
}

FxOutcome fx_model_run(FxModel *model, const FxSubject *subject, char **why) {
    FxNetwork *network = model->network;
    const guint64 mode = fx_flush_denormals();
    model->subject = subject;
    model->running = NULL;
    fx_model_birth(model, subject->seed, subject->subject);
    fx_recordings_open(model);
    if (!model->continued) {
        fx_stages_run(model, model->stages);
    } else if (!network->failure) {
        fx_stages_continue(model, model->stages, fx_checkpoint_load(model, model->continued));
    }
    const gboolean stopped = !network->failure && fx_model_halted(model);
    if (!network->failure && !stopped) {
        fx_network_check_all(network);
    }
    fx_recordings_close(model, network->failure ? network->diverged : !stopped);
    fx_restore_denormals(mode);
    model->subject = NULL;
    if (!network->failure) {
        return stopped ? FX_STOPPED : FX_FINISHED;
    }
    if (why) {
        g_autofree char *position =
            model->running ? fx_stage_position(model->running) : g_strdup("at birth");
        *why = g_strconcat(network->failure, " ", position, NULL);
    }
    return network->diverged ? FX_DIVERGED : FX_FAILED;
}
