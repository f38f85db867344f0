#include "src/solve/simplex/far_limits.h"

/* A distance from the origin at which rounding errors exceed the default tolerance. */
#define FAR 1e9

/* Of rows, or of columns if `a` is NULL. *limits is replaced by a copy before its first change. */
static bool drop_side(const matrix *a, int64_t count, const signed char *basis, boxlp_activity side,
                      arena *pool, double **limits)
{
    const double *given = *limits, outwards = side == BOXLP_AT_UPPER ? 1 : -1;
    for (int64_t k = 0; k < count; k++) {
        double distance = outwards * given[k];
        if (distance <= 0 || distance == INFINITY || (basis && basis[k] == (signed char)side))
            continue;
        double length = a ? row_norm(matrix_get_row(a, k)) : 1;
        if (length == 0 || distance < FAR * length)
            continue;
        if (*limits == given) {
            if (!(*limits = ARENA_NEW(pool, double, count)))
                return false;
            COPY(*limits, given, count);
        }
        (*limits)[k] = outwards * INFINITY;
    }
    return *limits != given;
}

bool far_limits_drop(const boxlp_model *model, const simplex_request *request, arena *pool,
                     boxlp_model *relaxed)
{
    const matrix *a = &model->a;
    *relaxed = *model;
    bool any = drop_side(a, a->rows, request->row_basis, BOXLP_AT_LOWER, pool, &relaxed->row_lower);
    any |= drop_side(a, a->rows, request->row_basis, BOXLP_AT_UPPER, pool, &relaxed->row_upper);
    any |= drop_side(NULL, model->columns, request->col_basis, BOXLP_AT_LOWER, pool, &relaxed->col_lower);
    any |= drop_side(NULL, model->columns, request->col_basis, BOXLP_AT_UPPER, pool, &relaxed->col_upper);
    return any;
}
