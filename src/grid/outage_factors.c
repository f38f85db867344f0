/* Let C hold the loops as columns, and X the reactances. An outage leaves the injections alone, so the flows
 * change by a circulation C c. It keeps the voltage law but for a voltage v across the open branch k:
 * C' X C c = v C' e_k. With M = C inverse(C' X C) C', the change is v M e_k, and it cancels f_k, so
 *
 *     factor_lk = -M_lk / M_kk.
 *
 * (Ronellenfitsch, Manik, Hoersch, Brown and Witthaut, "Dual theory of transmission line outages".) Unlike
 * the form with bus angles, this does not divide by a difference 1 - PTDF_kk that cancels for a short line;
 * and where no loop holds both branches, the factor is an exact zero. */
#include "src/grid/outage_factors.h"

#include <stdlib.h>

/* Below this share of all circulation, M_kk is only rounding. */
#define CANCELLED 1e-11

boxlp_status outage_factors_open(boxlp_context *ctx, const char *name, const network *net,
                                 outage_factors *out)
{
    int cancelled;
    *out = (outage_factors){.net = net,
                            .circulation = NEW(double, net->loops.columns),
                            .of_branch = NEW(double, net->branch_count)};
    if (!out->circulation || !out->of_branch || !loop_factor_create(net, &out->loops, &cancelled))
        return context_no_memory(ctx);
    if (cancelled < 0)
        return BOXLP_OK;
    return context_fail(ctx, BOXLP_ERROR_INPUT,
                        "%s: the reactances around branch %d cancel, so the flows are not determined", name,
                        net->branches[cancelled].number);
}

boxlp_status outage_factors_find(boxlp_context *ctx, const char *name, outage_factors *factors, int lost)
{
    const network *net = factors->net;
    double *circulation = factors->circulation, size = 0;
    matrix_row through = matrix_get_row(&net->loops, lost);
    CLEAR(circulation, net->loops.columns);
    row_add(through, 1, circulation);
    loop_factor_solve(&factors->loops, circulation);
    for (int loop = 0; loop < net->loops.columns; loop++)
        size += fabs(circulation[loop]);
    double own = row_dot(through, circulation);
    if (!(fabs(own) > CANCELLED * size))
        return context_fail(ctx, BOXLP_ERROR_INPUT,
                            "%s: without branch %d the reactances of a loop cancel, so the flows are not "
                            "determined; leave it out with --outages FILE",
                            name, net->branches[lost].number);
    for (int branch = 0; branch < net->branch_count; branch++)
        factors->of_branch[branch] = -row_dot(matrix_get_row(&net->loops, branch), circulation) / own;
    return BOXLP_OK;
}

void outage_factors_release(outage_factors *factors)
{
    loop_factor_release(&factors->loops);
    free(factors->circulation);
    free(factors->of_branch);
}
