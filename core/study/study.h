/* A config and the options laid over it, checked and spread out into conditions. */
#pragma once

#include "protocol/model.h"

enum { FX_MOST_CONDITIONS = 10000, FX_MOST_SUBJECTS = 100000000 };

/* What a command line asks for. All but the config may be NULL or FALSE. */
typedef struct {
    char *config;
    char *subjects, *seed;
    GStrv set, vary, conditions;
    GStrv rule, lesion, freeze;
    gboolean each;
    char *baseline, *measure, *step, *best;
    gboolean only_expected; /* leaves out the conditions that no expectation needs */
} FxRequest;

void fx_request_clear(FxRequest *request);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(FxRequest, fx_request_clear)
/* The options that make this request, quoted for a shell, after the config. */
char *fx_request_text(const FxRequest *request);
/* Writes the options into a config, so that it alone describes the study. */
void fx_request_apply(const FxRequest *request, FxNode *root, FxLoader *loader, GPtrArray *notes,
                      FxDiagnostics *diagnostics);

typedef struct {
    char *stage, *measure;
    guint32 id;
    const char *step; /* as in FxSeriesInfo; "step" where conditions differ */
    FxSteps steps;
} FxSeries;

typedef struct FxAblation FxAblation;

typedef struct FxCondition FxCondition;
struct FxCondition {
    char *name;
    const char *group;          /* its entry in `conditions`, or "baseline" */
    const FxNode *overlay;      /* that entry, or NULL */
    const FxAblation *ablation; /* or NULL */
    guint point;                /* of the grid */

    /* The rest is set only for conditions that are run. */
    gboolean runs;
    guint index; /* in FxStudy.conditions */
    const FxCondition *baseline;
    char *title;
    char *folder; /* for its arrays, relative to the output folder */
    guint64 seed, subjects;
    guint64 first;  /* the position of its first subject among all of the study's */
    GArray *series; /* guint32: the ids of those it can report, in the order of the protocol */
    guint64 bytes;  /* about what one subject needs */
    guint64 units, synapses;
    gboolean grows;      /* some projection gains synapses, which these figures leave out */
    const char *network; /* its regions, projections and recordings, as a JSON object */
};

typedef struct {
    const char *measure; /* "NAME" or "STAGE.NAME"; NULL for all */
    gint64 step;         /* FX_LAST_STEP, or a step */
    int best;            /* 1 if the highest is best, -1 if the lowest; 0 if not asked for */
} FxComparing;

enum { FX_LAST_STEP = -1, FX_ONLY_STEP = -2 };

typedef struct {
    FxNode *root; /* with the request written in */
    FxNode *base; /* the same without the keys that make conditions */
    FxLoader *loader;
    char *path, *title;
    guint64 seed;
    GPtrArray *axes;         /* FxAxis */
    GPtrArray *ablations;    /* FxAblation */
    GPtrArray *planned;      /* FxCondition: all that the config describes */
    GPtrArray *conditions;   /* FxCondition: those that are run */
    GPtrArray *series;       /* FxSeries, by id */
    GPtrArray *expectations; /* FxExpectation */
    GPtrArray *plugins;      /* const FxPlugin, in order of first use */
    GPtrArray *files;        /* FxNode: copies of the strings that name data files */
    GPtrArray *notes;        /* strings: what the user should know before the run */
    FxComparing comparing;
    guint64 positions;      /* subjects, over all conditions */
    gboolean writes_arrays; /* it has recordings or saves checkpoints */
    GHashTable *stamps;     /* for each data file, its size and time when it was first read */
    GHashTable *series_by_name;
    GStringChunk *strings;
} FxStudy;

/* Builds every condition once, so that all bad input is found before anything runs. The loader must
 * outlive the study. */
FxStudy *fx_study_new(const FxRequest *request, FxLoader *loader, GError **error);
void fx_study_free(FxStudy *study);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxStudy, fx_study_free)

/* The whole config of one condition. These are made when needed, as a grid may have thousands.
 * `notes` may be NULL. Returns NULL after reporting. */
FxNode *fx_study_config(const FxStudy *study, const FxCondition *condition, GPtrArray *notes,
                        FxDiagnostics *diagnostics);
/* Reports unknown top-level keys; with `whole`, those of a study are known too. */
void fx_study_check_keys(const FxNode *config, gboolean whole, FxDiagnostics *diagnostics);
/* Reports each data file of a model that has changed since the study first saw it. */
void fx_study_check_files(const FxStudy *study, const FxModel *model, FxDiagnostics *diagnostics);
const FxCondition *fx_study_condition_at(const FxStudy *study, guint64 position);
/* NULL if no condition reports it. */
const FxSeries *fx_study_series(const FxStudy *study, const char *stage, const char *measure);
gboolean fx_condition_reports(const FxCondition *condition, guint32 series);
/* Whether FxComparing.measure takes in this series. */
gboolean fx_study_focuses_on(const FxStudy *study, const FxSeries *series);

/* Adds a note unless it is there already. `notes` may be NULL. */
void fx_note(GPtrArray *notes, const char *format, ...) G_GNUC_PRINTF(2, 3);
