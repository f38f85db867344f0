/* The model of a network with outages, laid out as src/model/network.h says. */
#ifndef BOXLP_GRID_GRID_MODEL_H
#define BOXLP_GRID_GRID_MODEL_H

#include "src/model/network.h"

/* Collective. `net` has its buses, branches and units, and as `outages` the branches asked for, of which
 * those that would split an island are dropped. The rest of it is filled in, and the model retains it. Each
 * rank makes an even share of the rows, with the same bits at any rank count. `name` begins each message. */
boxlp_status grid_model_create(boxlp_context *ctx, const char *name, network *net, boxlp_model **out);

#endif
