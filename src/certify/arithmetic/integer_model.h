/* A model held whole, with each constraint scaled to coprime integers. Constraints are numbered as sides are:
 * the columns' bounds come first, as rows with one entry. Side s reads g_s.x <= h_s. */
#ifndef BOXLP_CERTIFY_ARITHMETIC_INTEGER_MODEL_H
#define BOXLP_CERTIFY_ARITHMETIC_INTEGER_MODEL_H

#include "src/certify/arithmetic/fractions.h"
#include "src/model/model.h"

typedef struct integer_model {
    const boxlp_model *whole;
    boxlp_model *gathered; /* `whole`, unless that is the caller's */
    int columns;
    int64_t sides;

    int64_t *start; /* by constraint; no zeros are stored */
    int *index;
    mpz_t *value;
    rationals scale; /* by constraint: the integer row is this times the model's */
    long *bits;      /* by constraint: of its largest entry */
    mpz_t *limit;    /* by side: h */
    bool *finite;
    double *shadow, *limit_shadow; /* value and limit over 2^bits */
    fractions bounds;              /* by side of a column: the bound itself, or 0 */
} integer_model;

/* Collective. Borrows the model. Release *out even on failure. */
boxlp_status integer_model_create(boxlp_context *ctx, const boxlp_model *model, integer_model *out);
void integer_model_release(integer_model *model);

/* The sign of lower limit - upper limit of a side's constraint; negative if either is infinite. */
int limits_order(const integer_model *model, int64_t side);

static inline bool side_is_empty(const integer_model *model, int64_t side)
{
    return model->start[side / 2] == model->start[side / 2 + 1];
}

/* vector += weight * g */
void side_accumulate(const integer_model *model, int64_t side, const mpz_t weight, mpz_t *vector);

typedef enum vector_kind { AS_DIRECTION, AS_POINT } vector_kind;

/* g.x - h for a point, or g.x for a direction, times the denominator of x. */
void side_excess(mpz_t out, const integer_model *model, int64_t side, const fractions *x, vector_kind kind);
/* The same from the shadows, over 2^bits and without the denominator. `error` bounds its distance from the
 * truth, unless one of the two is NaN. */
double side_estimate(const integer_model *model, int64_t side, const double *x, vector_kind kind,
                     double *error);
/* The exact sign of the excess; by the shadow of x, which must be current, where that is decisive. */
int side_order(const integer_model *model, int64_t side, const fractions *x, vector_kind kind);

#endif
