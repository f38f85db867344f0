#include "kernels/memory.h"
#include "kernels/random.h"
#include "kernels/select.h"
#include "src/model/model.h"
#include "tests/support/check.h"

#include <stdlib.h>

typedef struct trial {
    arena pool;
    matrix a;
    row_block rows;
    double *u, *v, *lower, *upper, *up, *down, *weight;
} trial;

static double *random_vector(trial *t, uint64_t *state, int64_t count)
{
    double *values = ARENA_NEW(&t->pool, double, count);
    for (int64_t i = 0; i < count; i++)
        values[i] = 2 * random_uniform(state) - 1;
    return values;
}

/* The low bits of the seed choose the layout, and whether the rows are listed and prefetched. */
static trial make_trial(uint64_t seed, int m, int n)
{
    trial t = {0};
    uint64_t state = seed;
    matrix dense = {.rows = m, .columns = n, .value = random_vector(&t, &state, m * n)};
    if (m > 2) {
        CLEAR(dense.value + n, n);
        for (int j = 0; j < n; j++)
            dense.value[2 * n + j] *= 1e-200;
    }
    assert_true(seed & 1 ? matrix_to_sparse(&dense, &t.a) : matrix_to_dense(&dense, &t.a));
    int64_t *list = ARENA_NEW(&t.pool, int64_t, m);
    t.rows = (row_block){n, t.a.start, t.a.index, t.a.value, seed & 2 ? list : NULL, 0, m, seed & 4};
    t.u = random_vector(&t, &state, n);
    t.v = random_vector(&t, &state, n);
    double **by_row[] = {&t.lower, &t.upper, &t.up, &t.down, &t.weight};
    for (int k = 0; k < 5; k++)
        *by_row[k] = random_vector(&t, &state, m);
    for (int i = 0; i < m; i++) {
        list[i] = random_between(&state, 0, m - 1);
        t.lower[i] = i % 3 ? t.lower[i] - 1 : -INFINITY;
        t.up[i] = i % 4 ? t.up[i] + 1.1 : INFINITY;
        t.down[i] += 1.1;
    }
    return t;
}

static void check_team(kernel_team team, trial *t)
{
    int64_t m = t->rows.count, n = t->rows.columns;
    double *out[9];
    for (int k = 0; k < 9; k++)
        out[k] = NEW(double, k < 7 ? m : n);
    rows_multiply_two(team, &t->rows, t->u, t->v, out[0], out[1]);
    rows_measure(team, &t->rows, t->v, out[2], out[3]);
    rows_slacks(team, &t->rows, t->lower, t->upper, t->u, false, out[4]);
    rows_slacks(team, &t->rows, t->lower, t->upper, t->u, true, out[5]);
    double step = rows_ratio_test(team, &t->rows, t->u, t->up, t->down, out[6]), speed = 0;
    rows_combine(team, &t->rows, t->weight, out[7]);
    for (int64_t i = 0; i < m; i++) {
        int64_t r = row_block_row(&t->rows, i);
        matrix_row row = matrix_get_row(&t->a, r);
        double activity = row_dot(row, t->u), norm = row_norm(row) > 0 ? row_norm(row) : 1;
        assert_close(out[0][i], activity, 1e-13);
        assert_close(out[6][i], activity, 1e-13);
        assert_close(out[1][i], row_dot(row, t->v), 1e-13);
        assert_close(out[2][i], row_dot(row, t->v), 1e-13);
        assert_close(out[3][i] / norm, 1, 1e-13);
        assert_close(out[4][i], fmin(t->upper[r] - activity, activity - t->lower[r]) / norm, 1e-12);
        assert_close(out[5][i], (isfinite(t->lower[r]) ? -fabs(activity) : -activity) / norm, 1e-12);
        speed = fmax(speed, fmax(activity / t->up[i], -activity / t->down[i]));
        row_add(row, t->weight[i], out[8]);
    }
    assert_close(1 / step, speed, 1e-12);
    for (int j = 0; j < n; j++)
        assert_close(out[7][j], out[8][j], 1e-11);
    for (int k = 0; k < 9; k++)
        free(out[k]);
}

static void every_instruction_set_matches_plain_loops(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 204; seed++) {
        uint64_t shape = seed;
        trial t = seed < 200 ? make_trial(seed, random_between(&shape, 0, 40), random_between(&shape, 1, 35))
                             : make_trial(seed, 33001, 11);
        for (instruction_set isa = ISA_PORTABLE; isa <= cpu_best_instruction_set(); isa++)
            check_team((kernel_team){isa, 1 + (int)(seed + isa) % 3}, &t);
        matrix_release(&t.a);
        arena_release(&t.pool);
    }
}

static int compare_weighted(const void *left, const void *right)
{
    const weighted *a = left, *b = right;
    return a->weight != b->weight ? (a->weight > b->weight ? 1 : -1) : (a->key > b->key) - (a->key < b->key);
}

static void selection_matches_a_full_sort(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 102; seed++) {
        uint64_t random = seed;
        int count = seed < 100 ? random_between(&random, 0, 3000) : 140001,
            distinct = seed % 2 ? 20 : 1 << 30;
        int keep = random_between(&random, 0, 200), taken = 0;
        double limit = seed % 3 ? INFINITY : distinct / 20.0, *weights = NEW(double, count);
        weighted *all = NEW(weighted, count), *items = NEW(weighted, selection_room(keep));
        for (int i = 0; i < count; i++) {
            weights[i] = i % 17 ? (double)random_between(&random, 0, distinct) : NAN;
            if (weights[i] <= limit)
                all[taken++] = (weighted){weights[i], 5 + i};
        }
        qsort(all, (size_t)taken, sizeof *all, compare_weighted);
        for (instruction_set isa = ISA_PORTABLE; isa <= cpu_best_instruction_set(); isa++) {
            selection chosen = selection_start(items, keep, limit);
            selection_offer((kernel_team){isa, 2}, &chosen, weights, count, NULL, 5);
            selection_trim(&chosen);
            weighted_sort(items, chosen.count);
            assert_int_equal(chosen.count, MIN(keep, taken));
            assert_memory_equal(items, all, (size_t)chosen.count * sizeof *all);
        }
        free(weights);
        free(all);
        free(items);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_instruction_set_matches_plain_loops),
                                       cmocka_unit_test(selection_matches_a_full_sort)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
