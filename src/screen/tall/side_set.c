#include "src/screen/tall/side_set.h"

#include "src/screen/constraint.h"
#include "src/screen/state.h"

#include <stdlib.h>

/* The remainder is formed from polar points, not from the rows as `verify` forms it, so it gets a wider
 * margin. */
static const double MOST_LIFTED_NOISE = MOST_NOISE / 5;

bool side_set_add(side_set *set, const candidate *side, const double *point)
{
    int width = set->map->width;
    if (!RESERVE(set->members, set->member_capacity, set->count + 1) ||
        !RESERVE(set->points, set->point_capacity, (int64_t)(set->count + 1) * width))
        return false;
    COPY(set->points + (int64_t)set->count * width, point, width);
    set->members[set->count++] = (member){side->side, side->slack, side->norm, true};
    return true;
}

typedef struct placement {
    int64_t side;
    int place;
} placement;

static void swap_members(side_set *set, int a, int b)
{
    member moved = set->members[a];
    set->members[a] = set->members[b];
    set->members[b] = moved;
    double *first = set->points + (int64_t)a * set->map->width,
           *second = set->points + (int64_t)b * set->map->width;
    for (int j = 0; j < set->map->width; j++) {
        double value = first[j];
        first[j] = second[j];
        second[j] = value;
    }
}

bool side_set_arrange(side_set *set, const candidate *sides, int count)
{
    placement *plan = NEW(placement, count);
    if (!plan)
        return false;
    for (int i = 0; i < count; i++)
        plan[i] = (placement){sides[i].side, i};
    qsort(plan, (size_t)count, sizeof *plan, compare_numbers);
    for (int i = 0; i < set->count;) {
        const placement *due =
            bsearch(&set->members[i].side, plan, (size_t)count, sizeof *plan, compare_numbers);
        set->members[i].active = true;
        if (due && due->place != i)
            swap_members(set, i, due->place);
        else
            i++;
    }
    set->count = count;
    free(plan);
    return true;
}

void side_set_release(side_set *set)
{
    free(set->members);
    free(set->points);
}

void polar_point(const coordinates *map, const candidate *side, matrix_row row, double *out)
{
    double scale = side_sign(side->side) / side->slack;
    bool is_column = side_row(map->columns, side->side) < 0;
    int done = is_column || row.index ? 0 : row.count / PANEL_PAD * PANEL_PAD;
    CLEAR(out + done, map->width - done);
    if (is_column) {
        out[side->side / 2] = scale;
        return;
    }
    map->kernels->add(NULL, scale, row.value, done, out);
    row_add((matrix_row){row.count - done, row.index, row.value + done}, scale, out + done);
}

double side_set_prove(const side_set *set, const candidate *side, const double *point, const int *listed,
                      const double *weights, int count, double *scratch, certificate *found)
{
    const coordinates *map = set->map;
    double *remainder = scratch, *lifted = scratch + map->width;
    double level = 0, length = side->norm / side->slack, total_weight = length, worst = 0, drift = 0;
    found->count = 0;
    for (int k = 0; k < count; k++) {
        const member *cited = &set->members[listed[k]];
        double share = weights[k] * cited->norm / cited->slack;
        level += weights[k];
        total_weight += share;
        if (share > LEAST_CITED * length)
            certificate_cite(found, cited->side, weights[k] * side->slack / cited->slack);
    }
    COPY(remainder, point, map->width);
    if (count > 0)
        map->kernels->combine(&(panel){set->points, count, map->width, map->width}, listed, weights, -1,
                              point, remainder);
    map->kernels->combine(&map->lifting, NULL, remainder, 1, NULL, lifted);
    map->kernels->combine(&map->equalities, NULL, lifted, -1, remainder, remainder);
    for (int e = 0; e < map->equalities.rows; e++)
        if (lifted[e] != 0) {
            certificate_cite(found, map->equality_sides[e], lifted[e] * side->slack / map->equality_norms[e]);
            total_weight += fabs(lifted[e]);
        }
    for (int j = 0; j < map->columns; j++) {
        worst = MAX(worst, fabs(remainder[j]));
        level += remainder_charge(set->model, j, remainder[j], total_weight, map->origin[j]);
        drift += remainder_is_absorbed(set->model, j, remainder[j], total_weight)
                     ? 0
                     : remainder[j] * map->origin[j];
    }
    if (drift < -DRIFT_SHARE * set->tolerance * length)
        level += drift_charge(drift, coordinates_limit_of(map, side, point) / side->slack,
                              set->tolerance * length);
    return worst <= MIN(MOST_REMAINDER * total_weight, MOST_LIFTED_NOISE * length) &&
                   total_weight < MOST_WEIGHT * length
               ? level
               : INFINITY;
}

/* The product, and in *noise how far rounding errors may have moved it. */
static double noisy_dot(const double *a, const double *b, int count, double *noise)
{
    double sum = 0;
    *noise = 0;
    for (int j = 0; j < count; j++) {
        sum += a[j] * b[j];
        *noise += USUAL_ROUNDING * fabs(a[j] * b[j]);
    }
    return sum;
}

double side_set_overshoot(const side_set *set, const double *move, double allowance)
{
    const coordinates *map = set->map;
    double noise, top = 0;
    for (int e = 0; e < map->equalities.rows; e++) {
        double drift = noisy_dot(panel_row(&map->equalities, e), move, map->columns, &noise);
        if (!(fabs(drift) <= allowance + noise))
            return INFINITY;
    }
    for (int i = 0; i < set->count; i++) {
        const member *other = &set->members[i];
        if (!other->active)
            continue;
        double level = noisy_dot(side_set_point(set, i), move, map->columns, &noise);
        top = MAX(top, level - noise - allowance * other->norm / other->slack);
    }
    return top;
}

bool side_set_write_point(const side_set *set, const double *move, double error, certificate *found)
{
    for (int j = 0; j < set->map->columns; j++)
        found->point[j] = set->map->origin[j] + move[j];
    double allowance = MOST_INFEASIBILITY * set->tolerance;
    return error <= allowance || side_set_overshoot(set, move, allowance) <= 1;
}
