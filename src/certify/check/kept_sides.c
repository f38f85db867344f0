#include "src/certify/check/kept_sides.h"

#include "src/model/certificate_limits.h"

bool kept_constraint_of(const checker *check, int64_t constraint, matrix_row row, double lower, double upper,
                        kept_constraint *out)
{
    *out = (kept_constraint){.row = row, .limit = {INFINITY, INFINITY}};
    double limits[2] = {-lower, upper};
    for (int end = 0; end < 2; end++) {
        int64_t side = 2 * constraint + end;
        signed char status = check->status[side];
        if (status_is_kept(status) && limits[end] < out->limit[end]) {
            out->limit[end] = limits[end];
            out->side[end] = side;
        }
        if (status == BOXLP_SIDE_IMPLICIT_EQUALITY) {
            out->limit[!end] = -limits[end];
            out->side[!end] = side;
        }
    }
    if (isinf(out->limit[0]) && isinf(out->limit[1]))
        return false;
    out->norm = row_norm(row);
    return true;
}

witness witness_of(const checker *check, const claim *item)
{
    witness made = {item->record.side, LIMIT_INFEASIBILITY * check->tolerance, INFINITY};
    if (check->status[made.side] == BOXLP_SIDE_FACET && item->violation > 0) {
        made.ceiling = item->violation / 2;
        made.allowance = fmin(made.allowance, LIMIT_INFEASIBILITY / LIMIT_LEAST_REACH * item->violation);
    }
    return made;
}

bool claim_has_new_point(const checker *check, int64_t k)
{
    const proof *record = &check->claims[k].record, *before = &check->claims[k > 0 ? k - 1 : 0].record;
    return record->point_kind != POINT_NONE &&
           !(k > 0 && record->point_kind == before->point_kind && span_equals(record->point, before->point) &&
             check->status[record->side] == BOXLP_SIDE_WEAKLY_REDUNDANT &&
             check->status[before->side] == BOXLP_SIDE_WEAKLY_REDUNDANT);
}

void kept_test_with_care(checker *check, const kept_constraint *item, int end, const witness *owner,
                         const double *x)
{
    if (item->side[end] == owner->side || isinf(item->limit[end]))
        return;
    inequality side = {item->row, end ? 1 : -1, item->limit[end], item->norm};
    excess beyond = inequality_excess(side, x);
    double norm = item->norm > 0 ? item->norm : 1, allowed = owner->allowance * norm;
    if (beyond.value <= allowed)
        return;
    /* In a set that is empty within the tolerance, no point meets the equalities better than the interior. */
    double excused = beyond.rounding;
    if (check->interior && status_is_equality(check->status[item->side[end]]))
        excused += fmax(0, inequality_excess(side, check->interior).value);
    if (!(beyond.value <= fmin(allowed + excused, owner->ceiling * norm)))
        fault_at(check, owner->side, item->side[end], "its point violates, by %.3g,", beyond.value / norm);
}
