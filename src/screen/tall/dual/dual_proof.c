#include "src/screen/tall/dual/dual_proof.h"

#include "src/screen/constraint.h"

/* A bound is cited unless its remainder is far below what `verify` ignores, and amounts to nothing at the
 * interior point. */
static const double UNCITED_REMAINDER = SURELY_IGNORED / 5;
/* Larger weights come from a nearly singular basis; the NNLS test finds a better proof. */
static const double MOST_BASIS_WEIGHT = MOST_WEIGHT / 500;
/* In tolerances: the most that the model's own bound may add where it absorbs a rounding error. */
static const double MOST_CHARGE = DRIFT_SHARE / 5;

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
    double total_weight = side->norm, drift = 0, tolerance = frame->set->tolerance * side->norm;
    found->count = 0;
    for (int i = 0; i < basis->size; i++) {
        int label = basis->active[i].label;
        double weight = made->weights[i] * side->slack;
        const member *cited = label >= 0 ? &frame->set->members[label] : NULL;
        double share = cited ? weight * cited->norm / cited->slack : fabs(weight);
        total_weight += share;
        if (share > LEAST_CITED * side->norm && cited)
            certificate_cite(found, cited->side, weight / cited->slack);
        else if (share > LEAST_CITED * side->norm)
            certificate_cite(found, frame->map->equality_sides[-1 - label],
                             weight / frame->map->equality_norms[-1 - label]);
    }
    int count = name_bounds ? frame->map->columns : frame->unstated_count;
    for (int k = 0; k < count; k++) {
        int j = name_bounds ? k : frame->unstated[k];
        double left = made->remainder[j] * side->slack;
        int absorbing = frame->bounds[side_of_column(j, left > 0)];
        if (absorbing == ARTIFICIAL && (fabs(left) > MOST_REMAINDER * total_weight ||
                                        remainder_charge(frame->set->model, j, left, total_weight,
                                                         frame->map->origin[j]) > MOST_CHARGE * tolerance))
            return false;
        double at_origin = left * frame->map->origin[j];
        drift += absorbing == ARTIFICIAL ? at_origin : 0;
        if (absorbing != ARTIFICIAL &&
            (fabs(left) > UNCITED_REMAINDER * total_weight || fabs(at_origin) > EXACT_SHARE * tolerance) &&
            (name_bounds || !bound_frame_is_stated(frame, absorbing)))
            certificate_cite(found, frame->set->members[absorbing].side,
                             fabs(left) / frame->set->members[absorbing].norm);
    }
    return total_weight < MOST_BASIS_WEIGHT * side->norm &&
           (drift >= 0 || drift_charge(drift, coordinates_limit_of(frame->map, side, point), tolerance) == 0);
}
