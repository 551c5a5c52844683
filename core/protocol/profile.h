/* Where the time of a run goes, found by interrupting it often and seeing which plugin is busy. */
#pragma once

#include "protocol/model.h"

typedef struct {
    char *name; /* as "projections.a_b.rule" */
    const char *plugin;
    guint64 samples;
} FxProfileRow;

/* Totals over all threads and conditions. */
typedef struct FxProfile FxProfile;

/* Takes over SIGPROF for the rest of the process. */
FxProfile *fx_profile_new(void);
void fx_profile_free(FxProfile *profile);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxProfile, fx_profile_free)
/* FxProfileRow *, the largest first. They belong to the profile. */
GPtrArray *fx_profile_rows(const FxProfile *profile);

/* Samples one model, on the thread that runs it. It must be stopped before the model is freed. */
typedef struct FxSampler FxSampler;

FxSampler *fx_sampler_start(FxProfile *profile, FxModel *model, GError **error);
void fx_sampler_stop(FxSampler *sampler);
