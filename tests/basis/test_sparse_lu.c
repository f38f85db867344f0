/* The sparse LU against products with the matrix itself. */
#include "kernels/random.h"
#include "src/basis/sparse_lu.h"
#include "tests/support/check.h"

enum { MOST = 150 };

typedef struct trial {
    arena pool;
    uint64_t seed;
    int size;
    double share;
    double *b; /* by columns, MOST apart */
    sparse_lu *lu;
    sparse_vector v, second;
} trial;

static void fill_column(trial *t, double *column, int sure_row)
{
    for (int i = 0; i < t->size; i++)
        column[i] = random_uniform(&t->seed) < t->share ? random_between(&t->seed, -2, 2) : 0;
    column[sure_row] = 3 + random_uniform(&t->seed);
}

static trial open_trial(uint64_t seed)
{
    trial t = {.seed = seed};
    t.size = random_between(&t.seed, 3, MOST);
    t.share = seed % 4 == 0 ? 0.6 : (double)(seed % 4) / t.size;
    t.b = ARENA_NEW(&t.pool, double, MOST *MOST);
    t.v = sparse_vector_new(&t.pool, MOST);
    t.second = sparse_vector_new(&t.pool, MOST);
    t.lu = sparse_lu_create(MOST);
    assert_true(t.lu && !t.pool.failed);
    for (int j = 0; j < t.size; j++)
        fill_column(&t, t.b + j * MOST, (j + 2) % t.size);
    return t;
}

static void close_trial(trial *t)
{
    sparse_lu_destroy(&t->lu);
    arena_release(&t->pool);
}

static sparse_lu_defect factor(trial *t, int count)
{
    matrix_row columns[MOST];
    for (int j = 0; j < count; j++)
        columns[j] = (matrix_row){t->size, NULL, t->b + j * MOST};
    sparse_lu_defect defect;
    assert_true(sparse_lu_factor(t->lu, t->size, count, columns, &defect));
    return defect;
}

/* Relative to the solution's largest item. Each of a row's terms may drop 1e-14, and threshold pivoting and
 * the updates let entries grow; by a thousand is far beyond what they do on such matrices. */
static double backward_error(const trial *t)
{
    return t->size * 1e-14 * 1e3;
}

/* The backward error times the norm of the inverse, which a solve with random signs estimates. */
static double forward_error(trial *t)
{
    uint64_t seed = 0;
    sparse_vector_clear(&t->second);
    for (int i = 0; i < t->size; i++)
        sparse_vector_push(&t->second, i, random_between(&seed, 0, 1) ? 1 : -1);
    sparse_lu_solve(t->lu, &t->second);
    double norm = 1;
    for (int i = 0; i < t->size; i++)
        norm = fmax(norm, fabs(t->second.value[i]));
    sparse_vector_clear(&t->second);
    return backward_error(t) * norm;
}

static void check_solve(trial *t, bool transposed, double density)
{
    int unit = random_between(&t->seed, 0, t->size - 1), listed = 0;
    sparse_vector_clear(&t->v);
    sparse_vector_push(&t->v, unit, 1);
    t->v.density = density;
    (transposed ? sparse_lu_solve_transposed : sparse_lu_solve)(t->lu, &t->v);
    double largest = 1;
    for (int k = 0; k < t->v.count; k++)
        largest = fmax(largest, fabs(t->v.value[t->v.index[k]]));
    for (int i = 0; i < t->size; i++) {
        double sum = 0;
        for (int k = 0; k < t->v.count; k++) {
            int j = t->v.index[k];
            sum += t->v.value[j] * (transposed ? t->b[i * MOST + j] : t->b[j * MOST + i]);
        }
        assert_close(sum, i == unit, backward_error(t) * largest);
        listed += t->v.value[i] != 0;
    }
    assert_int_equal(listed, t->v.count);
}

static void check_solves(trial *t)
{
    for (int k = 0; k < 4; k++)
        check_solve(t, k % 2, k < 2 ? 0 : 1);
}

static void solve_beside_a_basic_column(trial *t)
{
    double allowed = forward_error(t);
    int position = random_between(&t->seed, 0, t->size - 1);
    COPY(t->second.value, t->b + position * MOST, t->size);
    sparse_vector_relist(&t->second);
    sparse_lu_solve_entering_and(t->lu, &t->v, &t->second);
    for (int j = 0; j < t->size; j++)
        assert_close(t->second.value[j], j == position, allowed);
}

static void solve_beside_a_row(trial *t, int position)
{
    double allowed = forward_error(t);
    int row = random_between(&t->seed, 0, t->size - 1);
    for (int j = 0; j < t->size; j++)
        t->second.value[j] = t->b[j * MOST + row];
    sparse_vector_relist(&t->second);
    t->second.density = random_uniform(&t->seed) / 4;
    sparse_lu_solve_leaving_and(t->lu, position, &t->v, &t->second);
    for (int j = 0; j < t->size; j++) {
        assert_close(t->second.value[j], j == row, allowed);
        assert_close(row_dot((matrix_row){t->size, NULL, t->b + j * MOST}, t->v.value), j == position,
                     allowed);
    }
}

static sparse_lu_state replace_a_column(trial *t, bool with_leaving_row)
{
    double column[MOST];
    fill_column(t, column, random_between(&t->seed, 0, t->size - 1));
    sparse_vector_clear(&t->v);
    COPY(t->v.value, column, t->size);
    sparse_vector_relist(&t->v);
    t->v.density = random_uniform(&t->seed) / 4;
    if (t->seed % 3)
        sparse_lu_solve_entering(t->lu, &t->v);
    else
        solve_beside_a_basic_column(t);
    int position = 0;
    for (int j = 0; j < t->size; j++)
        if (fabs(t->v.value[j]) > fabs(t->v.value[position]))
            position = j;
    double pivot = t->v.value[position];
    if (with_leaving_row && t->seed % 2)
        sparse_lu_solve_leaving(t->lu, position, &t->v);
    else if (with_leaving_row)
        solve_beside_a_row(t, position);
    COPY(t->b + position * MOST, column, t->size);
    return sparse_lu_update(t->lu, position, pivot);
}

static void updates_keep_solving(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 80; seed++) {
        trial t = open_trial(seed);
        assert_int_equal(factor(&t, t.size).row_count, 0);
        for (int step = 0; step < 40; step++) {
            check_solves(&t);
            assert_int_not_equal(replace_a_column(&t, step % 2), SPARSE_LU_REFUSED);
        }
        assert_int_equal(sparse_lu_update_count(t.lu), 40);
        close_trial(&t);
    }
}

static void dependent_columns_give_way_to_unit_columns(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 80; seed++) {
        trial t = open_trial(seed);
        for (int i = 0; i < t.size; i++) {
            t.b[i] = 0;
            t.b[MOST + i] = 0.3 * t.b[2 * MOST + i] + 0.7 * t.b[(t.size - 1) * MOST + i];
        }
        sparse_lu_defect defect = factor(&t, t.size);
        assert_int_equal(defect.row_count, 2);
        assert_int_equal(defect.position_count, 2);
        for (int k = 0; k < 2; k++) {
            CLEAR(t.b + defect.positions[k] * MOST, MOST);
            t.b[defect.positions[k] * MOST + defect.rows[k]] = 1;
        }
        check_solves(&t);
        close_trial(&t);
    }
}

static void a_rectangle_reports_what_is_left_over(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        trial t = open_trial(seed);
        sparse_lu_defect defect = factor(&t, t.size - 2);
        assert_true(defect.row_count == 2 && defect.position_count == 0);
        t.size--;
        defect = factor(&t, t.size + 1);
        assert_true(defect.row_count == 0 && defect.position_count == 1);
        close_trial(&t);
    }
}

static void a_wrong_pivot_is_refused(void **state)
{
    (void)state;
    trial t = open_trial(1);
    factor(&t, t.size);
    COPY(t.v.value, t.b, t.size);
    sparse_vector_relist(&t.v);
    sparse_lu_solve_entering(t.lu, &t.v);
    assert_int_equal(sparse_lu_update(t.lu, 0, 1.001), SPARSE_LU_REFUSED);
    check_solves(&t);
    close_trial(&t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(updates_keep_solving),
        cmocka_unit_test(dependent_columns_give_way_to_unit_columns),
        cmocka_unit_test(a_rectangle_reports_what_is_left_over),
        cmocka_unit_test(a_wrong_pivot_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
