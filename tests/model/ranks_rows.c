/* Rows, names and exact numbers survive any move between ranks; errors reach every rank. */
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include "kernels/memory.h"

#include <stdlib.h>

static boxlp_context world;

static void gathering_restores_the_model_in_both_layouts(void **state)
{
    (void)state;
    boxlp_context serial;
    context_init(&serial, COMM_SERIAL);
    for (uint64_t seed = 0; seed < 40; seed++) {
        boxlp_model *whole = model_random_small(seed, 7, 4), *gathered = NULL;
        uint64_t checksum = model_checksum(&serial, whole);
        if (seed % 2)
            model_make_sparse(whole);
        boxlp_model *share = model_share(&world, whole);
        assert_true(model_checksum(&world, share) == checksum);
        assert_int_equal(model_gather(&world, share, &gathered), BOXLP_OK);
        assert_int_equal(matrix_entries(&gathered->a), matrix_entries(&whole->a));
        assert_memory_equal(gathered->a.value, whole->a.value,
                            (size_t)matrix_entries(&whole->a) * sizeof(double));
        assert_true(model_checksum(&serial, gathered) == checksum);
        gathered->cost[0] += 1;
        assert_true(model_checksum(&serial, gathered) != checksum);
        model_destroy(&whole);
        model_destroy(&share);
        model_destroy(&gathered);
    }
}

static void gathering_carries_names_and_exact_numbers(void **state)
{
    (void)state;
    static const char *const names[] = {"first", "second", "third", "fourth"};
    int rows = world.group.rank == 0 ? 4 : 0;
    boxlp_model *model = model_create(rows, 1, MATRIX_DENSE);
    assert_true(rationals_resize(&model->exact.value, rows));
    for (int i = 0; i < rows; i++) {
        mpq_set_si(model->exact.value.at[i], -1, (unsigned long)i + 3);
        assert_true(names_append(&model->row_names, names[i], (int64_t)strlen(names[i])));
    }
    model_number_rows(&world, model);
    boxlp_model *lopsided = model;
    assert_int_equal(model_gather(&world, lopsided, &model), BOXLP_OK);
    model_destroy(&lopsided);
    assert_int_equal(model->a.rows, 4);
    for (int64_t i = 0; i < model->a.rows; i++) {
        char buffer[NAME_BUFFER_SIZE];
        int64_t row = model->first_row + i;
        assert_string_equal(model_row_name(model, i, buffer), names[row]);
        assert_int_equal(mpq_cmp_si(model->exact.value.at[i], -1, (unsigned long)row + 3), 0);
        assert_true(rational_to_double(model->exact.value.at[i]) == -1.0 / (double)(row + 3));
    }
    model_destroy(&model);
}

static void a_failure_on_one_rank_reaches_all(void **state)
{
    (void)state;
    bool last = world.group.rank == world.group.size - 1;
    boxlp_status status = last ? context_fail(&world, BOXLP_ERROR_INPUT, "row %d is bad", 7) : BOXLP_OK;
    assert_int_equal(context_agree(&world, status), BOXLP_ERROR_INPUT);
    assert_string_equal(world.message, "row 7 is bad");
}

static void the_least_item_breaks_ties_by_key(void **state)
{
    (void)state;
    ranked items[2] = {{1, 10 - world.group.rank}, {world.group.rank, 10 - world.group.rank}};
    comm_least(&world.group, items, 2);
    assert_int_equal(items[0].key, 11 - world.group.size);
    assert_int_equal(items[1].key, 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(gathering_restores_the_model_in_both_layouts),
                                       cmocka_unit_test(gathering_carries_names_and_exact_numbers),
                                       cmocka_unit_test(a_failure_on_one_rank_reaches_all),
                                       cmocka_unit_test(the_least_item_breaks_ties_by_key)};
    world_open(&world);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    world_close(&world);
    return failed;
}
