#include "src/solve/run.h"

#include "kernels/blas.h"

#include <stdio.h>
#include <stdlib.h>

bool run_wants_state(solve_run *run)
{
    run->stopped = context_agree_stop(run->ctx);
    return run->stopped || checkpoint_due(run->ctx, run->checkpoints);
}

boxlp_status run_save(solve_run *run)
{
    run->result->outcome = BOXLP_OUTCOME_STOPPED;
    return run->stopped ? BOXLP_OK : checkpoint_save(run->ctx, run->checkpoints, run->result);
}

boxlp_status run_keep_point(solve_run *run, const double *x)
{
    const boxlp_model *model = run->model;
    solution kept = {.x = NEW(double, model->columns),
                     .objective = model->offset + cblas_ddot(model->columns, model->cost, 1, x, 1)};
    if (kept.x)
        COPY(kept.x, x, model->columns);
    solution_release(&run->result->solution);
    run->result->solution = kept;
    return context_agree_memory(run->ctx, kept.x != NULL);
}

boxlp_status run_add_duals(solve_run *run)
{
    solution *found = &run->result->solution;
    free(found->row_dual);
    free(found->col_dual);
    found->row_dual = NEW(double, run->model->a.rows);
    found->col_dual = NEW(double, run->model->columns);
    return context_agree_memory(run->ctx, found->row_dual && found->col_dual);
}

boxlp_status run_add_basis(solve_run *run)
{
    solution *found = &run->result->solution;
    free(found->row_basis);
    free(found->col_basis);
    found->row_basis = NEW(signed char, run->model->a.rows);
    found->col_basis = NEW(signed char, run->model->columns);
    return context_agree_memory(run->ctx, found->row_basis && found->col_basis);
}

void run_count_rows(solve_run *run, int64_t rows)
{
    run->rows_read += (double)rows;
}

void run_name_stage(solve_run *run, const char *name)
{
    char *route = run->result->method;
    size_t used = strlen(route);
    if (!strstr(route, name))
        snprintf(route + used, sizeof run->result->method - used, "%s%s", used ? ", " : "", name);
}
