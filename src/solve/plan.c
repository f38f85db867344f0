#include "src/solve/plan.h"

#include "src/solve/barrier/presolved.h"

/* A model is tall from m = ratio * n + margin, and wide likewise: from there a working set is much smaller
 * than the model. Sparse rows are cheap, so they need a larger ratio. */
enum { TALL_RATIO = 4, SPARSE_TALL_RATIO = 10, TALL_MARGIN = 100, WIDE_RATIO = 5, WIDE_MARGIN = 20 };
/* From this width the bounded-variable Box method leaves most columns unread. */
enum { BOX_RATIO = 20, BOX_MARGIN = 1000 };
/* From this share of stored entries, dense kernels are faster than sparse ones. */
#define FULL_SHARE 0.25

/* Block sizes; docs/solving.md has the measurements behind the barrier's and ScaLAPACK's. */
enum {
    MOST_DENSE_BLOCK_OF_SPARSE = 300, /* up to which a tall or wide CSR model takes the dense back end */
    LEAST_BARRIER_BLOCK = 180,        /* from which dsyrk beats pivots on a dense model */
    MOST_PIVOTED_BLOCK = 250,         /* beyond which it is worth giving up the pivots made so far */
    LEAST_SPARSE_BARRIER_BLOCK = 500, /* the same for a tall sparse model */
    LEAST_SCALAPACK_BLOCK = 1000      /* from which a grid beats repeating the factorisation */
};

static model_shape shape_of(const solve_run *run)
{
    int64_t m = run->model->rows, n = run->model->columns;
    if (m >= (run->sparse ? SPARSE_TALL_RATIO : TALL_RATIO) * n + TALL_MARGIN)
        return SHAPE_TALL;
    return m > 0 && n >= WIDE_RATIO * m + WIDE_MARGIN ? SHAPE_WIDE : SHAPE_SQUARE;
}

/* The size of the block at the optimum, as far as it can be told: in a tall model, a column that the cost
 * pushes against a bound of its own may well stay there. */
static int64_t expected_block(const solve_run *run)
{
    const boxlp_model *model = run->model;
    int64_t loose = 0;
    for (int j = 0; j < model->columns; j++)
        loose += !isfinite(run->cost[j] >= 0 ? model->col_lower[j] : model->col_upper[j]);
    return MIN(model->rows, run->shape == SHAPE_TALL ? loose : model->columns);
}

static method choose_method(const solve_run *run)
{
    if (run->options->method != METHOD_AUTO)
        return run->options->method;
    if (!run->mostly_full && run->shape == SHAPE_TALL && expected_block(run) >= LEAST_SPARSE_BARRIER_BLOCK)
        return METHOD_BARRIER;
    if (!run->mostly_full || (run->sparse && run->shape == SHAPE_SQUARE))
        return METHOD_SIMPLEX;
    if (expected_block(run) >= LEAST_BARRIER_BLOCK)
        return METHOD_BARRIER;
    return run->shape == SHAPE_WIDE && run->model->columns >= BOX_RATIO * run->model->rows + BOX_MARGIN
               ? METHOD_BOX
               : METHOD_SIMPLEX;
}

static factor_kind choose_factor(const solve_run *run, method chosen)
{
    const comm *group = &run->ctx->group;
    int64_t block = MIN(run->model->rows, run->model->columns);
    if (run->options->factor == FACTOR_SCALAPACK && !group->link) {
        result_note_fallback(run->ctx, run->result, "ScaLAPACK needs MPI, so the dense back end ran");
        return FACTOR_DENSE;
    }
    if (run->options->factor != FACTOR_AUTO)
        return run->options->factor;
    if (run->sparse) {
        bool small = run->shape == SHAPE_TALL && block <= MOST_DENSE_BLOCK_OF_SPARSE;
        return small || (run->shape != SHAPE_SQUARE && run->mostly_full) ? FACTOR_DENSE : FACTOR_SPARSE;
    }
    /* Only the barrier spends its time on factorisations; pivots and Box iterations spend it on solves. */
    return group->size > 1 && chosen == METHOD_BARRIER && block >= LEAST_SCALAPACK_BLOCK ? FACTOR_SCALAPACK
                                                                                         : FACTOR_DENSE;
}

method plan_run(solve_run *run)
{
    static const char *const shapes[] = {[SHAPE_SQUARE] = "", [SHAPE_TALL] = "tall ", [SHAPE_WIDE] = "wide "};
    static const char *const methods[] = {
        [METHOD_BOX] = "Box", [METHOD_SIMPLEX] = "simplex", [METHOD_BARRIER] = "barrier"};
    const comm *group = &run->ctx->group;
    run->entries = comm_integer(group, COMM_SUM, matrix_entries(&run->model->a));
    run->sparse = comm_any(group, run->model->a.start != NULL);
    run->mostly_full = (double)run->entries >= FULL_SHARE * (double)run->model->rows * run->model->columns;
    run->shape = shape_of(run);
    method chosen = choose_method(run);
    run->result->factor = run->factor = choose_factor(run, chosen);
    if (run->options->method == METHOD_AUTO && chosen == METHOD_SIMPLEX && run->mostly_full)
        run->block_limit = MOST_PIVOTED_BLOCK;
    run->may_race =
        run->options->method == METHOD_AUTO && chosen == METHOD_SIMPLEX && presolved_barrier_applies(run);
    if (run->options->method == METHOD_AUTO)
        context_log(run->ctx, BOXLP_LOG_INFO, "a %s%s model: picked the %s method", shapes[run->shape],
                    run->sparse ? "sparse" : "dense", methods[chosen]);
    return chosen;
}
