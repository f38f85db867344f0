/* Near the central path each side has  slack * multiplier = mu,  so the weight  slack / multiplier  tends to
 * zero for the sides that are active at the optimum, and to infinity for the others (Tapia's indicator). The
 * n independent sides of least total weight are therefore the optimal basis, if that is unique. They are
 * found by the greedy rule of Zikan and Cottle, "The Box Method for Linear Programming", part I, section 5.
 */
#include "src/solve/crossover.h"

#include "src/solve/min_weight_basis.h"

/* An exchange takes time in proportion to n, so beyond this the sparse simplex method's own start is faster.
 */
enum { MOST_SPARSE_COLUMNS = 30000 };
/* Within this a row counts as dependent: first, and after that gave a singular basis. */
#define DEPENDENCE 1e-5
#define COARSE_DEPENDENCE 1e-2
/* Added to each multiplier, to keep the weights finite: a rounding error of the cost, or this if there is
 * none. */
#define DUAL_ROUNDING 1e-14
#define LEAST_DUAL 1e-100

boxlp_status crossover(solve_run *run)
{
    run->at_point = true;
    if (run->factor == FACTOR_SPARSE && run->shape != SHAPE_WIDE && run->model->columns > MOST_SPARSE_COLUMNS)
        return BOXLP_OK;
    double began = context_clock();
    const solution *state = &run->result->solution;
    TRY(run_add_basis(run));
    basis_job job = {.model = run->model,
                     .x = state->x,
                     .row_dual = state->row_dual,
                     .col_dual = state->col_dual,
                     .dual_floor = LEAST_DUAL,
                     .factor = run->factor,
                     .tolerance = DEPENDENCE,
                     .row_basis = state->row_basis,
                     .col_basis = state->col_basis};
    for (int j = 0; j < run->model->columns; j++)
        job.dual_floor = fmax(job.dual_floor, DUAL_ROUNDING * fabs(run->cost[j]));
    bool lost = false;
    TRY(min_weight_basis_find(run->ctx, &job, &lost));
    if (lost) {
        job.tolerance = COARSE_DEPENDENCE;
        TRY(min_weight_basis_find(run->ctx, &job, &lost));
    }
    run_count_rows(run, run->model->a.rows);
    result_add_phase(run->result, "crossover", began, 0);
    return BOXLP_OK;
}
