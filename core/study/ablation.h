/* Lesions, freezes and rule swaps, as changes to a condition's config. */
#pragma once

#include "study/study.h"

struct FxAblation {
    char *label;
    const FxNode *node; /* where it was asked for */
    const char *kind;   /* "lesion", "freeze" or "rule" */
    GStrv targets;
    char *share, *at; /* of a lesion or freeze; may be NULL */
    GStrv rule;       /* of a swap: the rule's name, then its KEY=VALUE settings */
};

void fx_ablation_free(FxAblation *ablation);

/* Adds an FxAblation for each that the group `ablate` (may be NULL) asks of this config. */
void fx_ablations_read(const FxNode *ablate, const FxNode *config, GPtrArray *ablations,
                       FxDiagnostics *diagnostics);
/* `notes` (may be NULL) learns what a swap kept and dropped. */
gboolean fx_ablation_apply(const FxAblation *ablation, FxNode *config, FxLoader *loader,
                           GPtrArray *notes, FxDiagnostics *diagnostics);
gboolean fx_swap_rule(const FxAblation *swap, FxNode *config, FxLoader *loader, GPtrArray *notes,
                      FxDiagnostics *diagnostics);
/* Reports a swap whose rule the condition's model would never run. */
void fx_swap_check_learning(FxStudy *study, const FxCondition *condition, const FxModelInfo *info,
                            FxDiagnostics *diagnostics);
