#include "src/polytope/rational_recovery.h"

#include "kernels/memory.h"

#include <math.h>

/* Fractions this short are so sparse among the doubles that a match is unlikely to be chance. */
enum { LARGEST_DENOMINATOR = 10000 };
static const double LARGEST_NUMERATOR = 1e10;
/* 10^22 is the last power of ten that a double holds exactly. */
enum { MOST_DECIMAL_PLACES = 22 };
/* The digits of a short decimal, read as an integer, stay below SHORT_SHARE / tolerance, since a longer one
 * may have been rounded at the tolerance; and below LONGEST_DECIMAL, since most doubles match one a little
 * longer. */
static const double SHORT_SHARE = 0.1, LONGEST_DECIMAL = 1e14;
/* From here on, doubles skip integers. */
static const double EXACT_INTEGERS_END = 0x1p53;

/* The first convergent of the continued fraction that rounds to the value. */
static bool recover_fraction(double value, mpq_t out)
{
    double top[2] = {1, floor(value)}, bottom[2] = {0, 1}, rest = value - floor(value);
    while (top[1] / bottom[1] != value) {
        double whole = floor(1 / rest), next_top = whole * top[1] + top[0],
               next_bottom = whole * bottom[1] + bottom[0];
        if (!(next_bottom <= LARGEST_DENOMINATOR && fabs(next_top) < LARGEST_NUMERATOR))
            return false;
        rest = 1 / rest - whole;
        top[0] = top[1];
        top[1] = next_top;
        bottom[0] = bottom[1];
        bottom[1] = next_bottom;
    }
    mpq_set_si(out, (long)top[1], (unsigned long)bottom[1]);
    return true;
}

static bool recover_decimal(double value, double most, mpq_t out)
{
    double power = 1;
    for (unsigned long places = 1; places <= MOST_DECIMAL_PLACES && fabs(value) * (power *= 10) < most;
         places++)
        if (round(value * power) / power == value) {
            mpz_set_d(mpq_numref(out), round(value * power));
            mpz_ui_pow_ui(mpq_denref(out), 10, places);
            mpq_canonicalize(out);
            return true;
        }
    return false;
}

typedef struct recovery {
    double most; /* the digits of a short decimal, read as an integer, stay below this */
    bool all_short, allocated;
} recovery;

static void recover_all(recovery *work, const double *values, int64_t count, rationals *out)
{
    for (int64_t k = 0; work->all_short && k < count && (work->allocated = rationals_resize(out, k + 1)); k++)
        if (isfinite(values[k]))
            work->all_short =
                fabs(values[k]) < EXACT_INTEGERS_END && (recover_fraction(values[k], out->at[k]) ||
                                                         recover_decimal(values[k], work->most, out->at[k]));
    work->all_short = work->all_short && work->allocated;
}

boxlp_status rational_recovery_run(boxlp_context *ctx, const boxlp_model *model, double tolerance,
                                   exact_numbers *out, bool *all_short)
{
    recovery work = {fmin(SHORT_SHARE / tolerance, LONGEST_DECIMAL), true, true};
    *out = (exact_numbers){0};
    recover_all(&work, model->a.value, matrix_entries(&model->a), &out->value);
    recover_all(&work, model->row_lower, model->a.rows, &out->row_lower);
    recover_all(&work, model->row_upper, model->a.rows, &out->row_upper);
    recover_all(&work, model->col_lower, model->columns, &out->col_lower);
    recover_all(&work, model->col_upper, model->columns, &out->col_upper);
    *all_short = !comm_any(&ctx->group, !work.all_short);
    if (!*all_short)
        rational_recovery_release(out);
    return context_agree_memory(ctx, work.allocated);
}

void rational_recovery_release(exact_numbers *numbers)
{
    rationals_release(&numbers->value);
    rationals_release(&numbers->row_lower);
    rationals_release(&numbers->row_upper);
    rationals_release(&numbers->col_lower);
    rationals_release(&numbers->col_upper);
}
