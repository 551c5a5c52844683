/* Drawing and loading weights. */
#pragma once

#include "network/network.h"

/* Reads the projection's `init` or `regrow`. NULL if the key is absent, or after reporting. */
FxInit *fx_init_read(FxNetwork *network, FxProjection *projection, const char *key);

/* Draws all the weights of a newly wired projection. */
void fx_init_draw(FxNetwork *network, FxProjection *projection);
/* Draws again the weights into and out of these units of a region, given in rising order. */
void fx_init_regrow(FxProjection *projection, const FxRegion *region, const uint32_t *units,
                    uint32_t count);

/* Sets transmitted weights from [bank][receiver][sender] and restarts the constraints. Returns
 * FALSE, with nothing changed, if the matrix has a weight where no synapse can be. */
gboolean fx_projection_import(FxProjection *projection, const float *matrix);
