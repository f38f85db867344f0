#include "src/solve/working_set.h"

#include "kernels/random.h"
#include "src/basis/basis.h"

#include <stdlib.h>

static void mark_rows(working_set *set, bool in_set)
{
    const boxlp_model *model = set->run->model;
    for (int64_t k = 0; k < set->count; k++) {
        int64_t i = set->rows[k] - model->first_row;
        if (i >= 0 && i < model->a.rows)
            set->pool.flags[i] = (unsigned char)((set->pool.flags[i] & ~ROW_IN_WORKING_SET) |
                                                 (in_set ? ROW_IN_WORKING_SET : 0));
    }
}

boxlp_status working_set_thin_out(working_set *set)
{
    const boxlp_model *model = set->sub.model;
    const comm *group = &set->run->ctx->group;
    int64_t keep = set->batch / 2, count = 0;
    double *distance = NEW(double, set->count);
    weighted *order = NEW(weighted, set->count);
    boxlp_status status = context_agree_memory(set->run->ctx, distance && order);
    if (status == BOXLP_OK) {
        row_block rows = matrix_block(&model->a, NULL, model->a.rows);
        rows_slacks(context_team(set->run->ctx), &rows, model->row_lower, model->row_upper,
                    set->sub.answer.found.x, false, distance);
        comm_broadcast(group, 0, distance, set->count, sizeof *distance);
        for (int64_t k = 0; k < set->count; k++) {
            keep += set->row_basis[k] != BOXLP_INACTIVE;
            order[k] = (weighted){set->row_basis[k] != BOXLP_INACTIVE ? -INFINITY : distance[k], k};
        }
        weighted_partition(order, set->count, MIN(keep, set->count));
        mark_rows(set, false);
        for (int64_t k = keep; k < set->count; k++)
            set->rows[order[k].key] = -1;
        for (int64_t k = 0; k < set->count; k++) {
            set->rows[count] = set->rows[k];
            set->row_basis[count] = set->row_basis[k];
            count += set->rows[k] >= 0;
        }
        set->count = count;
    }
    free(distance);
    free(order);
    return status;
}

boxlp_status working_set_take_nearest(working_set *set, int64_t most)
{
    int64_t found = 0;
    weighted *near = row_pool_share(&set->pool, &found);
    weighted *merged = near ? NEW(weighted, found + set->count) : NULL;
    int64_t *rows = NEW(int64_t, found + set->count), count = 0, total = 0;
    signed char *row_basis = NEW(signed char, found + set->count);
    boxlp_status status = context_agree_memory(set->run->ctx, merged && rows && row_basis);
    if (status == BOXLP_OK) {
        /* Sorted by row, and then with the greatest activity first. */
        weighted_partition(near, found, MIN(found, most));
        for (int64_t k = 0; k < MIN(found, most); k++)
            merged[total++] = (weighted){(double)near[k].key, 0};
        for (int64_t k = 0; k < set->count; k++)
            merged[total++] = (weighted){(double)set->rows[k], -set->row_basis[k]};
        weighted_sort(merged, total);
        for (int64_t k = 0; k < total; k++)
            if (k == 0 || merged[k].weight != merged[k - 1].weight) {
                rows[count] = (int64_t)merged[k].weight;
                row_basis[count++] = (signed char)-merged[k].key;
            }
    }
    free(near);
    free(merged);
    free(set->rows);
    free(set->row_basis);
    set->rows = rows;
    set->row_basis = row_basis;
    set->count = count;
    mark_rows(set, true);
    return status;
}

boxlp_status working_set_take_basis(working_set *set)
{
    const boxlp_model *model = set->run->model;
    const signed char *activity = set->run->result->solution.row_basis;
    int64_t count = 0;
    weighted *mine = NEW(weighted, model->columns);
    for (int64_t i = 0; mine && activity && i < model->a.rows && count < model->columns; i++)
        if (activity[i] != BOXLP_INACTIVE)
            mine[count++] = (weighted){activity[i], model->first_row + i};
    weighted *all = comm_gather_all(&set->run->ctx->group, mine, count, sizeof *mine, &count);
    set->rows = NEW(int64_t, count);
    set->row_basis = NEW(signed char, count);
    bool taken = mine && all && set->rows && set->row_basis;
    for (set->count = 0; taken && set->count < count; set->count++) {
        set->rows[set->count] = all[set->count].key;
        set->row_basis[set->count] = (signed char)all[set->count].weight;
    }
    free(mine);
    free(all);
    mark_rows(set, true);
    return context_agree_memory(set->run->ctx, taken);
}

bool working_set_find_line(const working_set *set, double *line)
{
    const boxlp_model *model = set->sub.model;
    const solution *found = &set->sub.answer.found;
    int n = model->columns, filled = 0;
    basis *b = basis_create(NULL, set->run->factor == FACTOR_SPARSE ? FACTOR_SPARSE : FACTOR_DENSE, n,
                            set->count, false);
    basis_member *members = NEW(basis_member, n);
    double *values = NEW(double, n);
    uint64_t random = 0;
    for (int64_t c = 0; members && values && c < n + set->count && filled < n; c++) {
        signed char activity = (signed char)(c < n ? found->col_basis[c] : found->row_basis[c - n]);
        if (activity == BOXLP_INACTIVE)
            continue;
        matrix_row row = c < n ? (matrix_row){0} : matrix_get_row(&model->a, c - n);
        members[filled] = (basis_member){c, row, c < n ? 1 : row_norm(row)};
        values[filled++] = activity == BOXLP_HELD ? 1 + random_uniform(&random) : 0;
    }
    bool solved = b && filled == n && basis_load(b, members) == BASIS_SOUND;
    if (solved)
        basis_solve_refined(b, values, line);
    basis_destroy(&b);
    free(members);
    free(values);
    return solved;
}
