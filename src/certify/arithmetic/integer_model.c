#include "src/certify/arithmetic/integer_model.h"

#include "kernels/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* An entry too small for a double is stored as zero beside its exact value. */
static bool entry_is_zero(const boxlp_model *whole, int64_t place)
{
    return whole->exact.value.count > 0 ? mpq_sgn(whole->exact.value.at[place]) == 0
                                        : whole->a.value[place] == 0;
}

static void count_entries(integer_model *model)
{
    const boxlp_model *whole = model->whole;
    for (int j = 0; j < model->columns; j++)
        model->start[j + 1] = j + 1;
    for (int64_t i = 0, *end = model->start + model->columns + 1; i < whole->rows; i++, end++) {
        matrix_row row = matrix_get_row(&whole->a, i);
        *end = end[-1];
        for (int k = 0; k < row.count; k++)
            *end += !entry_is_zero(whole, row.value - whole->a.value + k);
    }
}

/* Leaves the entries of constraint k in `numbers`, followed by the two limits as h. */
static void read_constraint(integer_model *model, int64_t k, fractions *numbers, mpq_t number)
{
    const boxlp_model *whole = model->whole;
    const exact_numbers *exact = &whole->exact;
    bool column = k < model->columns;
    int64_t i = column ? k : k - model->columns, count = 0;
    int *index = model->index + model->start[k];
    fractions_clear(numbers, model->start[k + 1] - model->start[k] + 2);
    if (column) {
        index[count] = (int)k;
        mpz_set_ui(numbers->top[count++], 1);
    }
    matrix_row row = column ? (matrix_row){0} : matrix_get_row(&whole->a, i);
    for (int e = 0; e < row.count; e++) {
        int64_t place = row.value - whole->a.value + e;
        if (entry_is_zero(whole, place))
            continue;
        rationals_get(number, &exact->value, whole->a.value, place);
        index[count] = row_column(row, e);
        fractions_set(numbers, count++, number);
    }
    const double *limits[2] = {column ? whole->col_lower : whole->row_lower,
                               column ? whole->col_upper : whole->row_upper};
    const rationals *exact_limits[2] = {column ? &exact->col_lower : &exact->row_lower,
                                        column ? &exact->col_upper : &exact->row_upper};
    for (int upper = 0; upper < 2; upper++)
        if ((model->finite[2 * k + upper] = isfinite(limits[upper][i]))) {
            rationals_get(number, exact_limits[upper], limits[upper], i);
            fractions_set(numbers, count + upper, number);
        }
    mpz_neg(numbers->top[count], numbers->top[count]);
}

static void store_constraint(integer_model *model, int64_t k, fractions *numbers)
{
    mpq_ptr scale = model->scale.at[k];
    integers_reduce(numbers->top, numbers->count, mpq_denref(scale));
    if (mpz_sgn(mpq_denref(scale)) == 0)
        mpz_set_ui(mpq_denref(scale), 1);
    mpq_set_num(scale, numbers->bottom);
    mpq_canonicalize(scale);
    int64_t first = model->start[k], count = numbers->count - 2;
    model->bits[k] = integers_bits(numbers->top, count);
    for (int64_t e = 0; e < count; e++) {
        mpz_set(model->value[first + e], numbers->top[e]);
        model->shadow[first + e] = integer_shifted(numbers->top[e], model->bits[k]);
    }
    for (int upper = 0; upper < 2; upper++) {
        mpz_set(model->limit[2 * k + upper], numbers->top[count + upper]);
        model->limit_shadow[2 * k + upper] = integer_shifted(numbers->top[count + upper], model->bits[k]);
    }
}

static bool convert_constraints(integer_model *model, int threads)
{
    bool allocated = true;
#pragma omp parallel num_threads(threads) reduction(&& : allocated) if (model->sides > 2000)
    {
        fractions numbers;
        mpq_t number;
        mpq_init(number);
        allocated = fractions_create(&numbers, model->columns + 2);
#pragma omp for schedule(dynamic, 64)
        for (int64_t k = 0; k < model->sides / 2; k++)
            if (allocated) {
                read_constraint(model, k, &numbers, number);
                store_constraint(model, k, &numbers);
            }
        mpq_clear(number);
        fractions_release(&numbers);
    }
    return allocated;
}

static void convert_bounds(integer_model *model)
{
    mpq_t bound;
    mpq_init(bound);
    for (int64_t side = 0; side < 2 * model->columns; side++) {
        mpq_set_z(bound, model->limit[side]);
        mpq_div(bound, bound, model->scale.at[side / 2]);
        if (!side_is_upper(side))
            mpq_neg(bound, bound);
        fractions_set(&model->bounds, side, bound);
    }
    mpq_clear(bound);
}

static bool convert(integer_model *model, int threads)
{
    int64_t constraints = model->sides / 2;
    if (!(model->start = NEW(int64_t, constraints + 1)))
        return false;
    count_entries(model);
    int64_t entries = model->start[constraints];
    bool made = (model->index = NEW(int, entries)) && (model->value = integers_new(entries)) &&
                (model->shadow = NEW(double, entries)) && (model->bits = NEW(long, constraints)) &&
                (model->limit = integers_new(model->sides)) && (model->finite = NEW(bool, model->sides)) &&
                (model->limit_shadow = NEW(double, model->sides)) &&
                rationals_resize(&model->scale, constraints) &&
                fractions_create(&model->bounds, 2 * model->columns) && convert_constraints(model, threads);
    if (made)
        convert_bounds(model);
    return made;
}

boxlp_status integer_model_create(boxlp_context *ctx, const boxlp_model *model, integer_model *out)
{
    *out = (integer_model){
        .whole = model, .columns = model->columns, .sides = 2 * (model->columns + model->rows)};
    if (ctx->group.size > 1) {
        TRY(model_gather(ctx, model, &out->gathered));
        out->whole = out->gathered;
    }
    return context_agree_memory(ctx, convert(out, ctx->threads));
}

void integer_model_release(integer_model *model)
{
    integers_free(model->value, model->value ? model->start[model->sides / 2] : 0);
    integers_free(model->limit, model->sides);
    rationals_release(&model->scale);
    fractions_release(&model->bounds);
    free(model->start);
    free(model->index);
    free(model->bits);
    free(model->finite);
    free(model->shadow);
    free(model->limit_shadow);
    model_destroy(&model->gathered);
    *model = (integer_model){0};
}

int limits_order(const integer_model *model, int64_t side)
{
    if (!model->finite[side] || !model->finite[side ^ 1])
        return -1;
    mpz_t width;
    mpz_init(width);
    mpz_add(width, model->limit[side], model->limit[side ^ 1]);
    int order = -mpz_sgn(width);
    mpz_clear(width);
    return order;
}

void side_accumulate(const integer_model *model, int64_t side, const mpz_t weight, mpz_t *vector)
{
    if (mpz_sgn(weight) == 0)
        return;
    for (int64_t e = model->start[side / 2]; e < model->start[side / 2 + 1]; e++)
        (side_is_upper(side) ? mpz_addmul : mpz_submul)(vector[model->index[e]], model->value[e], weight);
}

void side_excess(mpz_t out, const integer_model *model, int64_t side, const fractions *x, vector_kind kind)
{
    mpz_set_ui(out, 0);
    for (int64_t e = model->start[side / 2]; e < model->start[side / 2 + 1]; e++)
        mpz_addmul(out, model->value[e], x->top[model->index[e]]);
    if (!side_is_upper(side))
        mpz_neg(out, out);
    if (kind == AS_POINT)
        mpz_submul(out, model->limit[side], x->bottom);
}

double side_estimate(const integer_model *model, int64_t side, const double *x, vector_kind kind,
                     double *error)
{
    /* Covers what underflow takes from either factor of a product. */
    const double floor = 1e-140;
    int64_t first = model->start[side / 2], end = model->start[side / 2 + 1];
    double limit = kind == AS_POINT ? model->limit_shadow[side] : 0, sum = 0, terms = fabs(limit) + floor;
    for (int64_t e = first; e < end; e++) {
        double coordinate = x[model->index[e]];
        sum += model->shadow[e] * coordinate;
        terms += (fabs(model->shadow[e]) + floor) * fabs(coordinate);
    }
    *error = (double)(end - first + 8) * DBL_EPSILON * terms;
    return side_sign(side) * sum - limit;
}

int side_order(const integer_model *model, int64_t side, const fractions *x, vector_kind kind)
{
    double error = 0, estimate = side_estimate(model, side, x->shadow, kind, &error);
    if (fabs(estimate) > error)
        return estimate > 0 ? 1 : -1;
    mpz_t value;
    mpz_init(value);
    side_excess(value, model, side, x, kind);
    int order = mpz_sgn(value);
    mpz_clear(value);
    return order;
}
