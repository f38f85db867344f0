/* The rules of check_ranges.c in rationals, with no tolerance. Points are absolute, and weights are never
 * negative. */
#include "src/certify/check/range_rules.h"

#include "src/screen/constraint.h"

typedef struct exact_ranges {
    checker *check;
    const boxlp_model *whole;
    const proof_list *pool;
    rationals x, remainder;
    mpq_t sum, term, factor;
} exact_ranges;

/* The side is finite. */
static void get_limit(mpq_t out, const boxlp_model *whole, int64_t side)
{
    const exact_numbers *exact = &whole->exact;
    int64_t row = side_row(whole->columns, side);
    if (side_is_upper(side))
        rationals_get(out, row < 0 ? &exact->col_upper : &exact->row_upper,
                      row < 0 ? whole->col_upper : whole->row_upper, row < 0 ? side / 2 : row);
    else
        rationals_get(out, row < 0 ? &exact->col_lower : &exact->row_lower,
                      row < 0 ? whole->col_lower : whole->row_lower, row < 0 ? side / 2 : row);
}

/* Sets `term` to an entry of the row times the factor. */
static void multiply_entry(exact_ranges *work, matrix_row row, int e, mpq_srcptr factor)
{
    const boxlp_model *whole = work->whole;
    rationals_get(work->term, &whole->exact.value, whole->a.value, row.value - whole->a.value + e);
    mpq_mul(work->term, work->term, factor);
}

/* Sets `sum` to the constraint's value at x. */
static void evaluate(exact_ranges *work, int64_t k)
{
    int n = work->whole->columns;
    matrix_row row = k < n ? (matrix_row){0} : matrix_get_row(&work->whole->a, k - n);
    if (k < n)
        mpq_set(work->sum, work->x.at[k]);
    else
        mpq_set_ui(work->sum, 0, 1);
    for (int e = 0; e < row.count; e++)
        if (mpq_sgn(work->x.at[row_column(row, e)]) != 0) {
            multiply_entry(work, row, e, work->x.at[row_column(row, e)]);
            mpq_add(work->sum, work->sum, work->term);
        }
}

/* A side that x violates, as a point or as a ray; or NO_SIDE. */
static int64_t violated_side(exact_ranges *work, bool is_ray)
{
    for (int64_t side = 0; side < 2 * constraint_count(work->whole); side++) {
        if (!side_is_upper(side))
            evaluate(work, side / 2);
        if (isinf(side_limit(work->whole, side)))
            continue;
        if (is_ray)
            mpq_set_ui(work->term, 0, 1);
        else
            get_limit(work->term, work->whole, side);
        if (side_sign(side) * mpq_cmp(work->sum, work->term) > 0)
            return side;
    }
    return NO_SIDE;
}

static void load_point(exact_ranges *work, span point)
{
    for (int j = 0; j < work->whole->columns; j++)
        mpq_set_ui(work->x.at[j], 0, 1);
    for (int64_t k = point.start; k < point.start + point.count; k++)
        mpq_add(work->x.at[work->pool->index[k]], work->x.at[work->pool->index[k]], work->pool->exact.at[k]);
}

/* Adds `factor` times the side's limit to `sum`. False if that is infinite. */
static bool charge(exact_ranges *work, int64_t side, mpq_srcptr factor)
{
    if (isinf(side_limit(work->whole, side)))
        return false;
    get_limit(work->term, work->whole, side);
    mpq_mul(work->term, work->term, factor);
    mpq_add(work->sum, work->sum, work->term);
    return true;
}

/* Sets `sum` to the bound on sign * x that the multipliers, which are on rows, prove. */
static bool prove_bound(exact_ranges *work, const proof *item)
{
    int n = work->whole->columns;
    mpq_t *remainder = work->remainder.at;
    mpq_set_ui(work->sum, 0, 1);
    for (int j = 0; j < n; j++)
        mpq_set_si(remainder[j], j == item->side / 2 ? (long)side_sign(item->side) : 0, 1);
    for (int64_t k = item->multipliers.start; k < item->multipliers.start + item->multipliers.count; k++) {
        int64_t side = work->pool->index[k];
        (side_is_upper(side) ? mpq_set : mpq_neg)(work->factor, work->pool->exact.at[k]);
        if (mpq_sgn(work->pool->exact.at[k]) < 0 || side_row(n, side) < 0 ||
            !charge(work, side, work->factor))
            return false;
        matrix_row row = matrix_get_row(&work->whole->a, side_row(n, side));
        for (int e = 0; e < row.count; e++) {
            multiply_entry(work, row, e, work->factor);
            mpq_sub(remainder[row_column(row, e)], remainder[row_column(row, e)], work->term);
        }
    }
    for (int j = 0; j < n; j++)
        if (mpq_sgn(remainder[j]) != 0 &&
            !charge(work, side_of_column(j, mpq_sgn(remainder[j]) > 0), remainder[j]))
            return false;
    if (!side_is_upper(item->side))
        mpq_neg(work->sum, work->sum);
    return true;
}

static void check_limit(exact_ranges *work, const proof *item, double limit)
{
    checker *check = work->check;
    int64_t j = item->side / 2;
    mpq_srcptr claimed = check->result->ranges.exact[side_is_upper(item->side)].at[j];
    if (isinf(limit)) {
        if (mpq_sgn(work->x.at[j]) != side_sign(item->side))
            fault_at(check, item->side, NO_SIDE, "no ray shows that its range is unbounded");
    } else if (!mpq_equal(work->x.at[j], claimed) || rational_to_double(claimed) != limit) {
        fault_at(check, item->side, NO_SIDE, "its point does not attain the limit %.17g", limit);
    } else if (!prove_bound(work, item) || !mpq_equal(work->sum, claimed)) {
        fault_at(check, item->side, NO_SIDE, "its multipliers do not prove the limit %.17g", limit);
    }
}

static void check_all(exact_ranges *work)
{
    checker *check = work->check;
    const boxlp_result *result = check->result;
    for (int j = 0; j < result->columns; j++)
        mpq_set(work->x.at[j], result->screening.exact_interior.at[j]);
    if (violated_side(work, false) != NO_SIDE)
        fault_overall(check, "the point that shows the set not to be empty is infeasible");
    const proof *loaded = NULL;
    int64_t violated = NO_SIDE;
    for (const proof *item = work->pool->proofs; item < work->pool->proofs + work->pool->count; item++) {
        double limit = *range_limit(&result->ranges, item->side);
        if (isnan(limit))
            continue;
        if (!loaded || !span_equals(loaded->point, item->point) ||
            !isinf(*range_limit(&result->ranges, loaded->side)) != !isinf(limit)) {
            load_point(work, (loaded = item)->point);
            violated = violated_side(work, isinf(limit));
        }
        if (violated != NO_SIDE)
            fault_at(check, item->side, violated, "the point or ray of its range violates");
        else
            check_limit(work, item, limit);
    }
}

bool check_ranges_exactly(checker *check, const boxlp_model *whole)
{
    const column_ranges *ranges = &check->result->ranges;
    int n = whole->columns;
    if (ranges->exact[0].count != n || ranges->exact[1].count != n ||
        check->result->screening.exact_interior.count != n ||
        ranges->proofs.exact.count != ranges->proofs.entries) {
        fault_at(check, NO_SIDE, NO_SIDE, "the result lacks its exact numbers");
        return true;
    }
    exact_ranges work = {.check = check, .whole = whole, .pool = &ranges->proofs};
    mpq_inits(work.sum, work.term, work.factor, NULL);
    bool allocated = rationals_resize(&work.x, n) && rationals_resize(&work.remainder, n);
    if (allocated)
        check_all(&work);
    mpq_clears(work.sum, work.term, work.factor, NULL);
    rationals_release(&work.x);
    rationals_release(&work.remainder);
    return allocated;
}
