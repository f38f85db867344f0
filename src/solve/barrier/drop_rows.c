/* On the central path a side weighs mu / distance^2 in the normal matrix, so rows much further away than the
 * n nearest soon count for nothing. Letting them go is a guess; the finish looks at all rows again. */
#include "src/solve/barrier/iterate.h"

#include "kernels/select.h"

#include <stdlib.h>

#define NEGLIGIBLE_SHARE 0.03 /* of the n-th greatest weight */
#define WORTHWHILE_SHARE 0.1  /* of the rows */

/* Sets it->weight to minus the weights of rows of unit length, so that the heaviest come first. */
static void weigh(barrier_iterate *it)
{
    for (int64_t c = 0; c < it->system.count; c++)
        it->weight[c] = iterate_is_equality(it, c) ? -INFINITY : 0;
    for (int64_t k = 0; k < it->sides; k++) {
        double norm = it->system.norm[it->side[k] / 2];
        it->weight[it->side[k] / 2] -= it->dual[k] / it->slack[k] * norm * norm;
    }
}

/* The greatest item of it->weight that keeps a row; at least 2n stay. NaN if memory is short. */
static double find_limit(const barrier_iterate *it)
{
    const newton_system *system = &it->system;
    int64_t n = system->n, first = system->row_group.rank == 0 ? 0 : n, total = 0, least = 2 * n + 20;
    selection heaviest = selection_start(NEW(weighted, selection_room(least)), least, INFINITY);
    if (heaviest.items)
        selection_offer(context_team(system->run->ctx), &heaviest, it->weight + first, system->count - first,
                        NULL, 0);
    selection_trim(&heaviest);
    weighted *all = comm_gather_all(&system->row_group, heaviest.items, heaviest.count, sizeof *all, &total);
    double limit = comm_any(&system->row_group, !heaviest.items || !all) ? NAN : INFINITY;
    if (limit == INFINITY && all && total >= least) {
        weighted_partition(all, total, least);
        limit = all[least - 1].weight;
        weighted_partition(all, least, n);
        limit = fmax(limit, NEGLIGIBLE_SHARE * all[MAX(n, 1) - 1].weight);
    }
    free(heaviest.items);
    free(all);
    return limit;
}

static void compact(barrier_iterate *it, double limit)
{
    newton_system *system = &it->system;
    double *by_constraint[] = {system->lower, system->upper, system->norm, it->value, it->y};
    int64_t count = 0, sides = 0, k = 0;
    for (int64_t c = 0; c < system->count; c++) {
        bool stays = c < system->n || it->weight[c] <= limit;
        for (; k < it->sides && it->side[k] / 2 == c; k++, sides += stays) {
            it->side[sides] = 2 * count + side_is_upper(it->side[k]);
            it->slack[sides] = it->slack[k];
            it->dual[sides] = it->dual[k];
        }
        for (size_t a = 0; a < sizeof by_constraint / sizeof *by_constraint; a++)
            by_constraint[a][count] = by_constraint[a][c];
        if (c >= system->n)
            it->kept_rows[count - system->n] = row_block_row(&system->a, c - system->n);
        count += stays;
    }
    it->sides = sides;
    it->side_count = (double)comm_integer(&system->row_group, COMM_SUM, sides - it->own_sides);
    system->count = count;
    system->a = matrix_block(&system->run->model->a, it->kept_rows, count - system->n);
}

boxlp_status iterate_drop_rows(barrier_iterate *it, bool *dropped)
{
    newton_system *system = &it->system;
    weigh(it);
    double limit = find_limit(it);
    if (!it->kept_rows)
        it->kept_rows = ARENA_NEW(&it->pool, int64_t, system->a.count);
    TRY(context_agree_memory(system->run->ctx, it->kept_rows && !isnan(limit)));
    int64_t counts[2] = {system->a.count, 0};
    for (int64_t c = system->n; c < system->count; c++)
        counts[1] += it->weight[c] > limit;
    comm_reduce_integers(&system->row_group, COMM_SUM, counts, 2);
    *dropped = (double)counts[1] > WORTHWHILE_SHARE * (double)counts[0];
    if (*dropped)
        compact(it, limit);
    return BOXLP_OK;
}
