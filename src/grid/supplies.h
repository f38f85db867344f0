/* The columns that feed the buses. */
#ifndef BOXLP_GRID_SUPPLIES_H
#define BOXLP_GRID_SUPPLIES_H

#include "src/model/network.h"

/* Feeds `bus` with `gain` times its value, and draws that value from `source` unless it is -1. */
typedef struct supply {
    int unit, bus, source; /* the unit is -1 for a load or a net injection */
    double gain, lower, upper, cost;
} supply;

typedef struct supplies {
    supply *items;
    int64_t count, capacity;
    name_list names;
    double *fixed_demand; /* by bus */
    double offset;        /* of the cost */
    int curved_units;     /* whose polynomial was cut into segments */
    double curve_error;   /* about the most by which that overstates the cost */
    int first_nonconvex, nonconvex_units;
} supplies;

/* Local; false if memory is short. With costs, there is a column for each segment of each unit's cost and for
 * each load that varies. Without, there is one for each DC line and for each bus whose net injection varies.
 */
bool supplies_list(const network *net, bool costs, supplies *out);
void supplies_release(supplies *list);

#endif
