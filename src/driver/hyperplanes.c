#include "src/driver/hyperplanes.h"

#include "kernels/memory.h"

#include <stdlib.h>

typedef struct mapping {
    const screening *from;
    const frame *view;
    passage way;
    double *point;
    proof_list *list;
} mapping;

/* `most` is the size that no entry of the normal may exceed in the frame. */
static void map_hyperplane(const mapping *work, double *hyperplane, double most)
{
    if (work->way == INTO_THE_FRAME) {
        frame_enter(work->view, hyperplane);
        return;
    }
    double largest = most;
    for (int j = 0; j < work->view->columns; j++)
        largest = fmax(largest, fabs(hyperplane[j]));
    for (int j = 0; j <= work->view->columns; j++)
        hyperplane[j] /= largest / most;
    frame_leave(work->view, hyperplane);
}

static span map_point(const mapping *work, const proof *record)
{
    const proof_list *old = &work->from->proofs;
    int width = work->view->columns + 1;
    CLEAR(work->point, width);
    if (record->point_kind == POINT_FROM_INTERIOR && work->from->interior)
        COPY(work->point, work->from->interior, width);
    for (int64_t e = 0, k = record->point.start; e < record->point.count; e++, k++)
        work->point[old->index[k]] += old->value[k];
    map_hyperplane(work, work->point, 1);
    return proofs_add_point(work->list, work->point, width);
}

/* A remainder is absorbed by the bounds without their being cited. */
static span copy_multipliers(const mapping *work, span entries)
{
    const proof_list *old = &work->from->proofs;
    int64_t start = work->list->entries;
    for (int64_t e = 0, k = entries.start; e < entries.count; e++, k++)
        if (side_row(work->view->columns + 1, old->index[k]) >= 0)
            proofs_add_entries(work->list, old->index + k, old->value + k, 1);
    return (span){start, work->list->entries - start};
}

bool hyperplanes_map(const screening *from, const frame *view, passage way, screening *to)
{
    double *point = NEW(double, view->columns + 1);
    *to = *from;
    to->interior = NULL;
    to->proofs = (proof_list){.failed = !point};
    mapping work = {from, view, way, point, &to->proofs};
    proof before = {0}, after = {0}; /* neighbours often share their spans */
    for (int64_t k = 0; !to->proofs.failed && k < from->proofs.count; k++) {
        const proof *record = &from->proofs.proofs[k];
        if (side_row(view->columns + 1, record->side) < 0)
            continue;
        if (!span_equals(record->multipliers, before.multipliers))
            after.multipliers = copy_multipliers(&work, record->multipliers);
        if (!span_equals(record->point, before.point) || record->point_kind != before.point_kind)
            after.point = record->point_kind == POINT_NONE ? (span){0} : map_point(&work, record);
        after.side = record->side;
        after.point_kind = record->point_kind == POINT_NONE ? POINT_NONE : POINT_ABSOLUTE;
        proofs_add(&to->proofs, after);
        before = *record;
    }
    if (point && from->interior) {
        COPY(point, from->interior, view->columns + 1);
        map_hyperplane(&work, to->interior = point, 0.5);
    } else {
        free(point);
    }
    return !to->proofs.failed;
}
