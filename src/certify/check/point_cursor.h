/* The points of consecutive claims. Where a point's entries extend those of the one before, only the new
 * entries are applied, so a chain of points costs no more than its length. */
#ifndef BOXLP_CERTIFY_CHECK_POINT_CURSOR_H
#define BOXLP_CERTIFY_CHECK_POINT_CURSOR_H

#include "kernels/memory.h"
#include "src/certify/check/checker.h"

/* Start from {0}, with room for a point in x. */
typedef struct point_cursor {
    double *x;
    int64_t kind;
    span applied;
} point_cursor;

static inline bool cursor_can_advance(const checker *check, const point_cursor *cursor, const proof *record)
{
    return cursor->kind == record->point_kind && cursor->applied.start == record->point.start &&
           (check->view ? cursor->applied.count == record->point.count
                        : cursor->applied.count <= record->point.count);
}

/* Leaves the record's point in x, in the coordinates of the checker's model. */
static inline void cursor_move(const checker *check, point_cursor *cursor, const proof *record)
{
    const screening *found = &check->result->screening;
    bool fresh = !cursor_can_advance(check, cursor, record);
    if (fresh && record->point_kind == POINT_FROM_INTERIOR)
        COPY(cursor->x, found->interior, check->model->columns);
    else if (fresh)
        CLEAR(cursor->x, check->model->columns);
    int64_t first = record->point.start;
    for (int64_t k = first + (fresh ? 0 : cursor->applied.count); k < first + record->point.count; k++)
        cursor->x[found->proofs.index[k]] += found->proofs.value[k];
    if (fresh && check->view)
        frame_enter(check->view, cursor->x);
    cursor->kind = record->point_kind;
    cursor->applied = record->point;
}

#endif
