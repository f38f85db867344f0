/* The model of a network without outages. */
#ifndef BOXLP_GRID_INTACT_H
#define BOXLP_GRID_INTACT_H

#include "src/grid/supplies.h"

/* Local. Held whole, in the order of src/model/network.h. NULL if memory
 * is short. */
boxlp_model *intact_model(const network *net, const supplies *list);

#endif
