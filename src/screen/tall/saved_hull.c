#include "src/screen/tall/saved_hull.h"

#include "kernels/memory.h"
#include "src/screen/constraint.h"

#include <stdlib.h>

/* `tight` is scratch, by side. */
static void read_statuses(const screen_state *screen, const boxlp_model *subset, const int64_t *global_rows,
                          int64_t *tight, signed char *status)
{
    int n = subset->columns;
    int64_t sides = 2 * constraint_count(subset);
    for (int64_t side = 0; side < sides; side++) {
        int64_t row = side_row(n, side);
        const signed char *saved =
            screen_mark(screen, screen_statuses(screen),
                        row < 0 ? side : side_of_row(n, global_rows[row], side_is_upper(side)));
        tight[side] = saved && status_is_always_tight(*saved) ? *saved : 0;
    }
    comm_reduce_integers(&screen->ctx->group, COMM_MAX, tight, sides);
    for (int64_t side = 0; side < sides; side++)
        status[side] = (signed char)(!isfinite(side_limit(subset, side)) ? BOXLP_SIDE_INFINITE
                                     : tight[side]                       ? tight[side]
                                                                         : BOXLP_SIDE_UNDECIDED);
}

boxlp_status saved_hull_read(const screen_state *screen, const boxlp_model *subset,
                             const int64_t *global_rows, affine_hull *out)
{
    const screening *saved = &screen->result->screening;
    int n = subset->columns;
    int64_t *tight = NEW(int64_t, 2 * constraint_count(subset)), dimension = n;
    *out = (affine_hull){.status = NEW(signed char, 2 * constraint_count(subset)),
                         .vertex = NEW(double, n),
                         .inside = NEW(double, n)};
    boxlp_status status =
        context_agree_memory(screen->ctx, tight && out->status && out->vertex && out->inside);
    if (status == BOXLP_OK) {
        read_statuses(screen, subset, global_rows, tight, out->status);
        for (int64_t k = 0; k < constraint_count(subset); k++)
            dimension -= hull_kept_side(out, k) >= 0;
        out->dimension = (int)dimension;
        out->outcome = dimension == saved->dimension ? BOXLP_OUTCOME_OK : BOXLP_OUTCOME_STOPPED;
        COPY(out->vertex, saved->interior, n);
        COPY(out->inside, saved->interior, n);
    }
    free(tight);
    return status;
}

void saved_hull_guess_apex(const screen_state *screen, double *point)
{
    const comm *group = &screen->ctx->group;
    const proof_list *list = &screen->result->screening.proofs;
    int64_t k = 0;
    while (k < list->count &&
           !(proof_is_weak(&list->proofs[k]) && list->proofs[k].point_kind == POINT_ABSOLUTE))
        k++;
    CLEAR(point, screen->model->columns);
    for (int64_t e = 0; k < list->count && e < list->proofs[k].point.count; e++)
        point[list->index[list->proofs[k].point.start + e]] = list->value[list->proofs[k].point.start + e];
    int64_t holder = comm_integer(group, COMM_MAX, k < list->count ? group->rank : 0);
    comm_broadcast(group, (int)holder, point, screen->model->columns, sizeof *point);
}
