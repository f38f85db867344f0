/* Who gets the next buckets. */
#include "tests/support/check.h"

#include "kernels/random.h"
#include "src/screen/tall/schedule/load_balance.h"

enum { BUCKETS = 1000, SIZE = 300, MOST_RANKS = 9 };

static int owners[BUCKETS];
static int64_t sizes[BUCKETS], largest_parts[BUCKETS];

/* Only one bucket in `sparsity` has sides. */
static supply supply_for(int ranks, int undivided, int sparsity)
{
    supply left = {.buckets = BUCKETS,
                   .undivided = undivided,
                   .ranks = ranks,
                   .sizes = sizes,
                   .largest_parts = largest_parts,
                   .usual_size = SIZE / sparsity,
                   .most_received = 20 * SIZE};
    for (int k = 0; k < BUCKETS; k++) {
        left.total += sizes[k] = k % sparsity == sparsity - 1 ? SIZE : 0;
        largest_parts[k] = sizes[k] / ranks;
    }
    return left;
}

static void even_ranks_keep_their_rows(void **state)
{
    (void)state;
    supply left = supply_for(2, 0, 1);
    demand all[] = {demand_of(left, 1, 3000, 0), demand_of(left, 1, 3500, 100)};
    int given = balance_load(left, all, owners);
    assert_true(given * SIZE / 2 >= 3500);
    for (int k = 0; k < given; k++)
        assert_int_equal(owners[k], EVERY_RANK);
}

static void a_rank_with_the_hard_rows_sends_them_away(void **state)
{
    (void)state;
    supply left = supply_for(3, 0, 1);
    demand all[] = {demand_of(left, 1, 10, 50000), demand_of(left, 1, 3000, 0), demand_of(left, 1, 3000, 0)};
    int given = balance_load(left, all, owners);
    assert_true(given >= 2);
    for (int k = 0; k < given; k++)
        assert_int_equal(owners[k], 1 + k % 2);
}

static void ranks_without_parts_get_whole_buckets(void **state)
{
    (void)state;
    supply left = supply_for(2, 0, 1);
    for (int k = 0; k < BUCKETS; k++)
        largest_parts[k] = SIZE;
    demand all[] = {demand_of(left, 1, 1000, 0), demand_of(left, 1, 1000, 0)};
    int given = balance_load(left, all, owners), received = 0;
    for (int k = 0; k < given; k++)
        received += owners[k] == 1 ? SIZE : 0;
    assert_true(received >= 1000);
}

static void no_rank_idles_or_receives_too_much(void **state)
{
    (void)state;
    for (uint64_t trial = 0; trial < 500; trial++) {
        uint64_t seed = trial;
        supply left =
            supply_for(random_between(&seed, 2, MOST_RANKS), trial % 2 ? BUCKETS : 0, trial % 3 ? 1 : 7);
        demand all[MOST_RANKS];
        for (int rank = 0; rank < left.ranks; rank++)
            all[rank] = demand_of(left, 1, random_between(&seed, 0, 9000),
                                  rank == 0 ? 0 : random_between(&seed, 0, 20000));
        int given = balance_load(left, all, owners), whole[MOST_RANKS] = {0}, divided = 0;
        assert_in_range(given, 1, BUCKETS);
        for (int k = 0; k < given; k++)
            *(owners[k] == EVERY_RANK ? &divided : &whole[owners[k]]) += (int)sizes[k];
        assert_true(divided + whole[0] > 0);
        assert_true(left.undivided == 0 || divided == 0);
        for (int rank = 0; rank < left.ranks; rank++)
            assert_true(whole[rank] - SIZE <= left.most_received);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(even_ranks_keep_their_rows),
                                       cmocka_unit_test(a_rank_with_the_hard_rows_sends_them_away),
                                       cmocka_unit_test(ranks_without_parts_get_whole_buckets),
                                       cmocka_unit_test(no_rank_idles_or_receives_too_much)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
