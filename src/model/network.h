/* A power network in MATPOWER's DC model, as plain data, and the place of its parts in a model. Powers are
 * per unit of `base`, and angles in radians. Only what is in service is held. Whole on every rank.
 *
 * The model's columns are the supplies, then one flow for each branch. Its rows are a balance for each bus,
 * the voltage law of each loop, the angle limits, and, outage by outage, a limit for each other monitored
 * branch. Of equivalent sides the first stays, so a flow limit is never kept in place of a limit on supply,
 * nor one after an outage in place of an intact one. */
#ifndef BOXLP_MODEL_NETWORK_H
#define BOXLP_MODEL_NETWORK_H

#include "src/model/model.h"
#include "src/model/options.h"

/* Of any table of a case, so that each name fits NAME_BUFFER_SIZE. */
enum { NETWORK_MOST_ROWS = 99999999 };

typedef struct network_bus {
    int64_t number;
    double least_demand, most_demand; /* with the shunt, and the constant loss of DC lines that end here */
    int island;
} network_bus;

typedef struct network_branch {
    int number, from, to;    /* the row of mpc.branch, from 1; places in `buses` */
    double reactance, shift; /* angle(from) - angle(to) = reactance * flow + shift */
    double rating, outage_rating, least_angle, most_angle; /* infinite for no limit */
} network_branch;

typedef enum cost_kind { COST_NONE, COST_PIECEWISE, COST_POLYNOMIAL } cost_kind;

/* A generator feeds `bus`. A DC line draws its power from `source`, and feeds `bus` with `gain` times it. */
typedef struct network_unit {
    int number, bus, source; /* source is -1 for a generator */
    double gain, lower, upper;
    cost_kind cost;
    int cost_count;     /* of points or coefficients */
    double *cost_terms; /* as in mpc.gencost: for MW, and in money per hour */
} network_unit;

enum { NETWORK_INTACT = -1 };

/* Places in `branches`. */
typedef struct network_pair {
    int branch, outage;
} network_pair;

typedef struct network {
    network_options options; /* from which the same model can be made again */
    double base;             /* MVA */
    arena pool;              /* holds all arrays but `loops` */
    int bus_count, branch_count, unit_count, island_count, outage_count, monitored_count, angle_count;
    network_bus *buses;
    network_branch *branches;
    network_unit *units;
    matrix loops; /* by branch: 1 or -1 for each loop that runs along or against it */
    int *outages, *monitored, *angle_limited; /* branches, in rising order */

    int first_flow;             /* column */
    int *unit_of_column;        /* for each supply; -1 for a load or a bus's net injection */
    int64_t *outage_row;        /* the first row of each outage, and then the number of rows */
    char *_Atomic *name_blocks; /* see network_lasting_row_name */
    _Atomic int retained;
} network;

/* All local. */
network *network_retain(const network *net);
/* Accepts NULL and half-built networks, and clears the handle. */
void network_destroy(network **handle);
/* Sets outage_row from the outages and the monitored branches. False if memory is short. */
bool network_number_rows(network *net);

static inline bool network_row_is_pair(const network *net, int64_t global_row)
{
    return global_row >= net->outage_row[0] && global_row < net->outage_row[net->outage_count];
}

/* The place in `outages` that such a row belongs to. */
int network_outage_of_row(const network *net, int64_t global_row);
network_pair network_pair_of_row(const network *net, int64_t global_row);
/* The share of the lost branch's flow that moves to the monitored one, from the pair's row. */
double network_pair_factor(const network *net, network_pair pair, matrix_row row);

/* What each bus gives to the branches, in MW. */
void network_injections(const network *net, const double *flows, double *injections);

/* Of a pair's row, or of a cutoff after the last. The model stores the names of the rows before them. */
const char *network_row_name(const network *net, int64_t global_row, char buffer[NAME_BUFFER_SIZE]);
/* The same, but valid as long as the network. Names are kept from the first call for a row near them. NULL if
 * memory is short. */
const char *network_lasting_row_name(const network *net, int64_t global_row);

#endif
