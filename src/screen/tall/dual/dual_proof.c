#include "src/screen/tall/dual/dual_proof.h"

#include "src/screen/constraint.h"

double dual_proof_bound(dual_proof *made, const double *point)
{
    const active_basis *basis = made->basis;
    double *weights = made->weights, level = 0;
    active_basis_weights(basis, point, weights);
    for (int i = 0; i < basis->size; i++)
        if (basis->active[i].label >= 0)
            level += weights[i] = MAX(weights[i], 0);
    active_basis_remainder(basis, point, weights, made->remainder);
    return level + bound_frame_maximum(made->frame, made->remainder);
}

bool dual_proof_write(const dual_proof *made, const candidate *side, const double *point, bool name_bounds,
                      certificate *found)
{
    const active_basis *basis = made->basis;
    const bound_frame *frame = made->frame;
    double mass = side->norm, drift = 0, tolerance = frame->set->tolerance * side->norm;
    found->count = 0;
    for (int i = 0; i < basis->size; i++) {
        int label = basis->active[i].label;
        double weight = made->weights[i] * side->slack;
        const member *cited = label >= 0 ? &frame->set->members[label] : NULL;
        double share = cited ? weight * cited->norm / cited->slack : fabs(weight);
        mass += share;
        if (share > 1e-15 * side->norm && cited)
            certificate_cite(found, cited->side, weight / cited->slack);
        else if (share > 1e-15 * side->norm)
            certificate_cite(found, frame->map->equality_sides[-1 - label],
                             weight / frame->map->equality_norms[-1 - label]);
    }
    int count = name_bounds ? frame->map->columns : frame->unstated_count;
    for (int k = 0; k < count; k++) {
        int j = name_bounds ? k : frame->unstated[k];
        double left = made->remainder[j] * side->slack;
        int absorbing = frame->bounds[side_of_column(j, left > 0)];
        if (absorbing == ARTIFICIAL &&
            (fabs(left) > 5e-12 * mass ||
             remainder_charge(frame->set->model, j, left, mass, frame->map->origin[j]) > tolerance / 100))
            return false;
        double at_origin = left * frame->map->origin[j];
        drift += absorbing == ARTIFICIAL ? at_origin : 0;
        if (absorbing != ARTIFICIAL && (fabs(left) > 1e-14 * mass || fabs(at_origin) > tolerance / 1000) &&
            (name_bounds || !bound_frame_is_stated(frame, absorbing)))
            certificate_cite(found, frame->set->members[absorbing].side,
                             fabs(left) / frame->set->members[absorbing].norm);
    }
    return mass < 1e7 * side->norm &&
           (drift >= 0 || drift_charge(drift, coordinates_limit_of(frame->map, side, point), tolerance) == 0);
}
