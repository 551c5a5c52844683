/* Taking one subject through the stages. */
#include "protocol/checkpoint.h"
#include "protocol/dataset.h"
#include "protocol/measure.h"
#include "protocol/stage.h"

#include <math.h>

/* One run of a stage's trials. */
typedef struct {
    FxModel *model;
    const FxStage *stage;
    FxTrials *trials;
    guint32 rows, position;
    gboolean records_trials;
} Sequence;

char *fx_stage_position(const FxStage *stage) {
    const FxProgress *progress = stage->progress;
    return g_strdup_printf("in stage '%s', step %.0f", stage->name,
                           stage->trials ? progress->steps : progress->passes);
}

static void write_row(FxModel *model, const FxStage *stage, double step, const char *name,
                      double value) {
    if (isinf(value)) {
        fx_network_fail(model->network, TRUE, "'%s' became infinite", name);
    } else if (model->subject->row && !model->network->failure) {
        model->subject->row(model->subject->user, stage->name, (guint64)step, name, value);
    }
}

static void refresh_watched(const FxModel *model) {
    for (guint i = 0; i < model->watched->len; i++) {
        fx_dataset_refresh(model->watched->pdata[i]);
    }
}

static void record_cycle(void *user) {
    FxModel *model = user;
    fx_recordings_write(model, model->running->recordings[FX_EACH_CYCLE]);
}

static guint32 next_row(Sequence *sequence) {
    FxTrials *trials = sequence->trials;
    const guint32 position = sequence->position;
    sequence->position = position + 1 == sequence->rows ? 0 : position + 1;
    if (trials->order == FX_FIXED_ORDER) {
        return position;
    }
    if (trials->order == FX_SAMPLED) {
        return fx_random_below(trials->order_random, sequence->rows);
    }
    if (position == 0) {
        g_array_set_size(trials->shuffled, sequence->rows);
        for (guint32 row = 0; row < sequence->rows; row++) {
            g_array_index(trials->shuffled, guint32, row) = row;
        }
        fx_random_shuffle(trials->order_random, &g_array_index(trials->shuffled, guint32, 0),
                          sequence->rows);
    }
    return g_array_index(trials->shuffled, guint32, position);
}

static void run_one(Sequence *sequence) {
    FxModel *model = sequence->model;
    const FxTrials *trials = sequence->trials;
    const guint32 row = next_row(sequence);
    for (guint i = 0; i < trials->items->len; i++) {
        fx_item_load(trials->items->pdata[i], trials->columns[i], row);
    }
    if (trials->has_chance && fx_random_real(trials->chance_random) >= fx_value(&trials->chance)) {
        return;
    }
    fx_trial_run(model->network, &trials->trial);
    for (guint i = 0; i < trials->observed->len; i++) {
        fx_measure_observe(trials->observed->pdata[i]);
    }
    model->network->busy = NULL;
    if (sequence->records_trials) {
        fx_recordings_write(model, sequence->stage->recordings[FX_EACH_TRIAL]);
    }
}

static void open_window(const FxTrials *trials) {
    for (guint i = 0; i < trials->measures->len; i++) {
        fx_measure_open(trials->measures->pdata[i]);
    }
}

static void close_window(FxModel *model, const FxStage *stage) {
    const FxTrials *trials = stage->trials;
    for (guint i = 0; i < trials->measures->len; i++) {
        FxMeasure *measure = trials->measures->pdata[i];
        fx_measure_close(measure);
        if (i < trials->written) {
            write_row(model, stage, stage->progress->steps, measure->name, *measure->latest);
        }
    }
    model->network->busy = NULL;
    if (trials->then.run) {
        trials->then.run(trials->then.data);
    }
}

static Sequence begin_sequence(FxModel *model, const FxStage *stage) {
    FxTrials *trials = stage->trials;
    FxDataset *dataset = stage->dataset;
    Sequence sequence = {model, stage, trials, 1, 0, stage->recordings[FX_EACH_TRIAL]->len > 0};
    if (dataset) {
        fx_dataset_require(dataset);
        sequence.rows = dataset->table->rows;
        for (guint i = 0; trials->stamp != dataset->stamp && i < trials->items->len; i++) {
            trials->columns[i] =
                fx_table_find(dataset->table, ((const FxItem *)trials->items->pdata[i])->name);
        }
        trials->stamp = dataset->stamp;
    }
    const guint64 start = fx_count(model->network, &trials->start, trials->start_node);
    sequence.position = start && sequence.rows ? (guint32)(start % sequence.rows) : 0;
    model->network->after_cycle = stage->recordings[FX_EACH_CYCLE]->len ? record_cycle : NULL;
    model->network->after_cycle_user = model;
    return sequence;
}

/* A step is an epoch, or a trial where the stage counts those. */
static void run_trials(FxModel *model, const FxStage *stage) {
    const FxTrials *trials = stage->trials;
    FxProgress *progress = stage->progress;
    Sequence sequence = begin_sequence(model, stage);
    const guint64 length = fx_count(model->network, &trials->length, trials->length_node);
    const guint64 every = fx_count(model->network, &trials->every, trials->every_node);
    const guint32 per_step = trials->by_trials ? MIN(sequence.rows, 1) : sequence.rows;
    const GPtrArray *epoch_recordings = stage->recordings[FX_EACH_EPOCH];
    guint64 in_window = 0;
    progress->epoch = 0;
    for (guint64 step = 1; step <= length && !fx_model_halted(model); step++) {
        progress->epoch++;
        progress->steps++;
        if (in_window++ == 0) {
            open_window(trials);
        }
        for (guint32 k = 0; k < per_step && !model->network->failure; k++) {
            run_one(&sequence);
        }
        const gboolean closes = in_window == every || step == length;
        if (closes) {
            in_window = 0;
            close_window(model, stage);
        }
        if (epoch_recordings->len && (!trials->by_trials || sequence.position == 0)) {
            fx_recordings_write(model, epoch_recordings);
        }
        if (closes && !stage->repeat_node && fx_value(&stage->after) != 0) {
            break;
        }
    }
    model->network->after_cycle = NULL;
}

static void prepare_pass(FxModel *model, const FxStage *stage) {
    if (stage->set.run) {
        stage->set.run(stage->set.data);
    }
    for (guint i = 0; i < stage->cleared->len; i++) {
        fx_dataset_clear(stage->cleared->pdata[i]);
    }
    for (guint i = 0; i < stage->made->len; i++) {
        refresh_watched(model);
        fx_dataset_make(stage->made->pdata[i]);
    }
    model->network->busy = NULL;
    refresh_watched(model);
}

/* These two say whether the stage is to go on. */
static gboolean finish_pass(FxModel *model, const FxStage *stage) {
    const FxProgress *progress = stage->progress;
    if (fx_model_halted(model)) {
        return FALSE;
    }
    model->running = stage;
    refresh_watched(model);
    for (guint i = 0; i < stage->report_count; i++) {
        write_row(model, stage, progress->passes, stage->reports[i].name,
                  fx_value(&stage->reports[i].value));
    }
    fx_recordings_write(model, stage->recordings[FX_EACH_STAGE]);
    return !stage->repeat_node || fx_value(&stage->after) == 0;
}

static gboolean run_pass(FxModel *model, const FxStage *stage) {
    FxProgress *progress = stage->progress;
    progress->pass++;
    if (fx_value(&stage->before) == 0) {
        return FALSE;
    }
    progress->passes++;
    prepare_pass(model, stage);
    if (stage->trials) {
        run_trials(model, stage);
    }
    fx_stages_run(model, stage->stages);
    return finish_pass(model, stage);
}

static void switch_off(FxNetwork *network, const GPtrArray *parts, gboolean off) {
    for (guint i = 0; i < parts->len; i++) {
        FxPart *part = parts->pdata[i];
        part->off = off ? part->off + 1 : part->off - 1;
    }
    if (parts->len) {
        fx_network_refresh(network);
    }
}

static void damage(FxNetwork *network, const FxStage *stage) {
    for (guint i = 0; i < stage->lesioned->len; i++) {
        ((FxPart *)stage->lesioned->pdata[i])->status.lesioned = TRUE;
    }
    for (guint i = 0; i < stage->frozen->len; i++) {
        ((FxPart *)stage->frozen->pdata[i])->status.frozen = TRUE;
    }
    if (stage->lesioned->len || stage->frozen->len) {
        fx_network_refresh(network);
    }
}

static void run_passes(FxModel *model, const FxStage *stage, gboolean more) {
    while (more && stage->progress->pass < stage->progress->pass_count && !fx_model_halted(model)) {
        more = run_pass(model, stage);
    }
    if (stage->save && !fx_model_halted(model)) {
        fx_checkpoint_save(model, stage);
    }
}

static void leave_stage(FxNetwork *network, const FxStage *stage) {
    switch_off(network, stage->off, FALSE);
    if (stage->fork && !network->failure) {
        fx_fork_restore(stage->fork, stage->kept);
    }
}

static void run_stage(FxModel *model, const FxStage *stage) {
    FxNetwork *network = model->network;
    FxProgress *progress = stage->progress;
    model->running = stage;
    fx_interventions_apply(model, stage->interventions);
    if (fx_value(&stage->when) == 0) {
        return;
    }
    if (stage->fork) {
        fx_fork_save(stage->fork);
    }
    if (stage->load && !network->failure) {
        fx_checkpoint_load(model, stage->load);
    }
    damage(network, stage);
    switch_off(network, stage->off, TRUE);
    progress->pass_count = (double)fx_count(network, &stage->repeat, stage->repeat_node);
    progress->pass = 0;
    run_passes(model, stage, TRUE);
    leave_stage(network, stage);
}

static void continue_stage(FxModel *model, const FxStage *stage, const FxStage *saver) {
    model->running = stage;
    switch_off(model->network, stage->off, TRUE);
    if (stage != saver) {
        /* The config may have made the loop longer or shorter since. */
        if (!stage->repeat.expr) {
            stage->progress->pass_count = stage->repeat.constant;
        }
        fx_stages_continue(model, stage->stages, saver);
        run_passes(model, stage, finish_pass(model, stage));
    }
    leave_stage(model->network, stage);
}

void fx_stages_continue(FxModel *model, const GPtrArray *stages, const FxStage *saver) {
    gboolean reached = FALSE;
    for (guint i = 0; i < stages->len && !fx_model_halted(model); i++) {
        if (reached) {
            run_stage(model, stages->pdata[i]);
        } else if (fx_stage_holds(stages->pdata[i], saver)) {
            continue_stage(model, stages->pdata[i], saver);
            reached = TRUE;
        }
    }
}

void fx_stages_run(FxModel *model, const GPtrArray *stages) {
    for (guint i = 0; i < stages->len && !fx_model_halted(model); i++) {
        run_stage(model, stages->pdata[i]);
    }
}
