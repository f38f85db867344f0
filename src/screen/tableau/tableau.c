#include "src/screen/tableau/tableau.h"

#include "kernels/invariant.h"

/* Besides one for each column, so that rebuilding costs no more than the pivots. */
enum { PIVOTS_PER_REFRESH = 200 };
/* Steps this close, relatively, are tied; and a smaller slack is zero. */
static const double TIE = 1e-12;
/* A smaller rate of improvement is left as a remainder that the proof may have. */
static const double LEAST_RATE = 0.4 * MOST_REMAINDER;
/* Even Bland's rule gives way to a pivot that is this many times larger. */
static const double FAR_LARGER_PIVOT = 1e3;
/* Rounding errors may excuse a witness's violations only up to this share of its distance beyond its side.
 * They are usually a sixteenth of their bound. */
static const double MOST_NOISE_OF_WITNESS = 0.1, USUAL_NOISE = 1.0 / 16;

static void fill_initial(tableau *table)
{
    int n = table->columns;
    CLEAR(table->y.value, table->variables * table->y.stride);
    for (int v = 0; v < table->variables; v++) {
        double *row = tableau_row(table, v);
        table->place[v] = v < n ? v : -1;
        if (v < n) {
            row[v] = -1;
            table->nonbasic[v] = v;
            continue;
        }
        double scale = side_sign(table->sides[v]) / table->norms[v];
        constraint_add(table->model, table->sides[v] / 2, scale, row);
        row[n] = scale * side_limit(table->model, table->sides[v]);
    }
}

bool tableau_create(instruction_set isa, const boxlp_model *model, tableau *out)
{
    int n = model->columns, width = panel_width(n + 1);
    int64_t most = n + 2 * constraint_count(model);
    *out = (tableau){.model = model, .kernels = panel_kernels_for(isa), .columns = n, .variables = n};
    arena *pool = &out->pool;
    out->nonbasic = ARENA_NEW(pool, int, n);
    out->place = ARENA_NEW(pool, int, most);
    out->roles = ARENA_NEW(pool, role, most);
    out->sides = ARENA_NEW(pool, int64_t, most);
    out->norms = ARENA_NEW(pool, double, most);
    out->scratch = ARENA_NEW(pool, double, most);
    out->wanted = ARENA_NEW(pool, bool, most);
    out->pivot_row = ARENA_NEW(pool, double, width);
    out->found = certificate_new(pool, n + 1, n);
    if (pool->failed || most > INT32_MAX)
        return false;
    for (int j = 0; j < n; j++)
        out->roles[j] = ROLE_FREE;
    for (int64_t side = 0; side < 2 * constraint_count(model); side++) {
        double norm = constraint_norm(model, side / 2), limit = side_limit(model, side);
        if (isfinite(limit) && norm > 0 && (side_is_upper(side) || limit != side_limit(model, side ^ 1))) {
            out->sides[out->variables] = side;
            out->norms[out->variables++] = norm;
        }
    }
    out->y = (panel){ARENA_NEW(pool, double, (int64_t)out->variables *width), out->variables, width, width};
    if (!pool->failed)
        fill_initial(out);
    return !pool->failed;
}

static void exchange(tableau *table, int variable, int column)
{
    INVARIANT(table->place[variable] < 0 && table->place[table->nonbasic[column]] == column);
    double *row = table->pivot_row, scale = 1 / tableau_row(table, variable)[column];
    COPY(row, tableau_row(table, variable), table->y.width);
    row[column] = 1;
    for (int v = 0; v < table->variables; v++) {
        table->scratch[v] = scale * tableau_row(table, v)[column];
        tableau_row(table, v)[column] = 0;
    }
    table->kernels->eliminate(&table->y, table->scratch, row);
    CLEAR(tableau_row(table, variable), table->y.width);
    tableau_row(table, variable)[column] = -1;
    table->place[table->nonbasic[column]] = -1;
    table->nonbasic[column] = variable;
    table->place[variable] = column;
}

/* Rebuilds the same tableau from the model, to remove the rounding errors of the pivots. */
static void refresh(tableau *table)
{
    int n = table->columns;
    for (int v = 0; v < table->variables; v++)
        table->wanted[v] = table->place[v] >= 0;
    fill_initial(table);
    for (int column = 0; column < n; column++) {
        int best = -1;
        for (int v = n; v < table->variables && !table->wanted[column]; v++)
            if (table->wanted[v] && table->place[v] < 0 &&
                (best < 0 || fabs(tableau_row(table, v)[column]) > fabs(tableau_row(table, best)[column])))
                best = v;
        if (best >= 0)
            exchange(table, best, column);
    }
    table->pivots_at_refresh = table->pivots;
}

void tableau_pivot(tableau *table, int variable, int column)
{
    exchange(table, variable, column);
    if (++table->pivots - table->pivots_at_refresh >= PIVOTS_PER_REFRESH + table->columns)
        refresh(table);
}

int tableau_ratio_test(const tableau *table, int column, double direction, int ignored, bool bland,
                       double steps[2])
{
    int first = -1;
    double pivot = 0;
    steps[0] = steps[1] = INFINITY;
    for (int v = table->columns; v < table->variables; v++) {
        double rate = direction * tableau_row(table, v)[column];
        if (table->roles[v] != ROLE_BOUND || table->place[v] >= 0 || v == ignored || rate <= TABLEAU_ZERO)
            continue;
        double value = tableau_value(table, v), step = value > TIE ? value / rate : 0;
        bool tied = fabs(step - steps[0]) <= TIE * step;
        bool wins = tied ? rate > (bland ? FAR_LARGER_PIVOT : 1) * pivot : step < steps[0];
        steps[1] = MIN(steps[1], wins ? steps[0] : step);
        if (wins) {
            steps[0] = step;
            pivot = rate;
            first = v;
        }
    }
    return first;
}

int tableau_improving_column(const tableau *table, int variable, double direction, bool bland)
{
    const double *row = tableau_row(table, variable);
    int best = -1;
    for (int j = 0; j < table->columns; j++)
        if (tableau_can_move(table, j) && -direction * row[j] > LEAST_RATE &&
            (best < 0 ||
             (bland ? table->nonbasic[j] < table->nonbasic[best] : fabs(row[j]) > fabs(row[best]))))
            best = j;
    return best;
}

void tableau_write_point(tableau *table, int column, double step)
{
    for (int j = 0; j < table->columns; j++)
        table->found.point[j] = tableau_value(table, j) - step * tableau_row(table, j)[column];
}

void tableau_write_multipliers(tableau *table, int variable, bool to_zero)
{
    const double *row = tableau_row(table, variable);
    table->found.count = 0;
    if (to_zero)
        certificate_cite(&table->found, table->sides[variable], 1);
    for (int j = 0; j < table->columns; j++) {
        int other = table->nonbasic[j];
        double weight = to_zero ? row[j] : -row[j];
        if (table->roles[other] == ROLE_FIXED
                ? fabs(weight) > TABLEAU_LEAST_WEIGHT
                : table->roles[other] == ROLE_BOUND && weight > TABLEAU_LEAST_WEIGHT)
            certificate_cite(&table->found, table->sides[other],
                             weight * table->norms[variable] / table->norms[other]);
    }
}

double tableau_proven_reach(tableau *table, int variable)
{
    const certificate *found = &table->found;
    double *remainder = table->pivot_row, total_weight = table->norms[variable], worst = 0;
    double reach = -side_slack(table->model, table->sides[variable], 0);
    CLEAR(remainder, table->columns);
    constraint_add(table->model, table->sides[variable] / 2, side_sign(table->sides[variable]), remainder);
    for (int e = 0; e < found->count; e++) {
        constraint_add(table->model, found->sides[e] / 2, -side_sign(found->sides[e]) * found->weights[e],
                       remainder);
        reach += found->weights[e] * side_slack(table->model, found->sides[e], 0);
        total_weight += fabs(found->weights[e]) * constraint_norm(table->model, found->sides[e] / 2);
    }
    for (int j = 0; j < table->columns; j++) {
        worst = MAX(worst, fabs(remainder[j]));
        reach += remainder_charge(table->model, j, remainder[j], total_weight, 0);
    }
    return worst <= MIN(MOST_REMAINDER * total_weight, MOST_NOISE * table->norms[variable])
               ? reach / table->norms[variable]
               : INFINITY;
}

bool tableau_point_holds(const tableau *table, int variable, double distance, bool witness)
{
    int64_t own = table->sides[variable];
    double beyond =
        -side_slack(table->model, own, constraint_value(table->model, own / 2, table->found.point));
    double most_noise = witness ? MOST_NOISE_OF_WITNESS * beyond / table->norms[variable] : INFINITY;
    for (int v = table->columns; v < table->variables; v++) {
        if (v == variable || table->roles[v] == ROLE_FREE)
            continue;
        int64_t side = table->sides[v];
        double slack =
            side_slack(table->model, side, constraint_value(table->model, side / 2, table->found.point));
        double noise = rounding_distance(constraint_magnitude(table->model, side / 2, table->found.point),
                                         table->norms[v]);
        /* A witness must show more than rounding errors could. */
        double allowed = MIN(distance + noise, MAX(distance, most_noise) - USUAL_NOISE * noise);
        if ((table->roles[v] == ROLE_FIXED ? fabs(slack) : -slack) > allowed * table->norms[v])
            return false;
    }
    return true;
}
