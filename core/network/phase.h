/* Filling the ports of regions. */
#pragma once

#include "network/op.h"

typedef struct {
    FxProjection *projection;
    FxValue gain, share;
    gboolean has_share;
    float factor; /* all gains together; 0 if it is not to transmit */
} FxFeed;

typedef void (*FxGather)(struct FxFeeds *feeds);

/* The projections into one port, at the gains of one step. */
typedef struct FxFeeds {
    FxNetwork *network;
    FxPort *port;
    guint32 size, count;
    FxFeed *feeds;
    gboolean varies; /* so the factors are worked out each time */
    gboolean mixed;  /* the port holds their sum as of the last cycle of this phase */
    gboolean brief;  /* used for so few cycles that keeping their outputs is not worth while */
    FxGather gather; /* fx_feeds_gather, or a shortcut */
    guint64 wiring_version;
    /* Those that transmit: first those that fill the whole port, then those that fill a range. */
    FxProjection **active;
    const float **outputs;
    float *factors;
    guint32 whole_count, active_count;
} FxFeeds;

/* `step` (may be NULL) holds overrides of `gain` and `share`. */
void fx_feeds_init(FxFeeds *feeds, FxNetwork *network, const FxRegion *region, FxPort *port,
                   const FxNode *step);
/* At the start of a phase. */
void fx_feeds_weigh(FxFeeds *feeds);
void fx_feeds_gather(FxFeeds *feeds);

/* Brings `projection->out` up to date, and says whether it may have changed. */
gboolean fx_projection_transmit(FxNetwork *network, FxProjection *projection);
void fx_region_resend(FxRegion *region, uint32_t unit, float change);
