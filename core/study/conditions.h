/* The steps of fx_study_new(), in order. */
#pragma once

#include "config/params.h"
#include "study/study.h"

/* Fills `planned` with each entry of `conditions`, times each ablation, times the grid. */
void fx_conditions_plan(FxStudy *study, FxDiagnostics *diagnostics);
/* Sets `runs` for those that `only` names, or for all. */
void fx_conditions_select(FxStudy *study, FxDiagnostics *diagnostics);
/* Builds each that runs, and notes in it and in the study what it is made of. */
void fx_conditions_survey(FxStudy *study, const FxRequest *request, FxDiagnostics *diagnostics);
/* Reads `compare`, and gives conditions their baselines. */
void fx_conditions_pair(FxStudy *study, FxDiagnostics *diagnostics);

/* The one of `conditions` that a string names. Returns NULL after reporting. */
FxCondition *fx_conditions_find(const GPtrArray *conditions, const FxNode *name,
                                FxDiagnostics *diagnostics);
void fx_condition_free(FxCondition *condition);

/* Reads `title` and `seed` from a config, leaving each as it is if absent. */
void fx_read_title(const FxNode *config, char **title, FxDiagnostics *diagnostics);
void fx_read_seed(const FxNode *config, guint64 *seed, FxDiagnostics *diagnostics);
/* Reads a number, or "last" as FX_LAST_STEP. The node may be NULL. */
void fx_read_step(const FxParams *params, const FxNode *node, gint64 *step,
                  FxDiagnostics *diagnostics);
