/* Row generation for a network: a relaxation holds the intact rows, and grows by the flow limits that its
 * solutions break. */
#ifndef BOXLP_GRID_VIOLATIONS_H
#define BOXLP_GRID_VIOLATIONS_H

#include "src/model/network.h"
#include "src/model/result.h"

typedef struct violation {
    network_pair pair;
    int64_t row;                  /* global; -1 in the intact network */
    double limit, factor, excess; /* the limit is signed like the flow */
    bool upper;
} violation;

/* Start from {0}; release `items` with free. */
typedef struct violation_list {
    violation *items;
    int64_t count, capacity;
} violation_list;

/* Collective. Appends, for each branch, the limit that the flows break most, if by more than `tolerance` and
 * unless that side is listed. All limits count `multiple` times. The list is the same at any rank count. */
boxlp_status violations_add(boxlp_context *ctx, const boxlp_model *model, const double *flows,
                            double multiple, double tolerance, violation_list *list);

/* Local. Solves a relaxation that is held whole. *last is NULL, or the result for its first rows, which gives
 * the starting basis and is replaced. After a numerical failure it is NULL, and the status OK. */
boxlp_status relaxation_solve(boxlp_context *ctx, const boxlp_model *relaxation, const boxlp_options *options,
                              boxlp_result **last);

#endif
