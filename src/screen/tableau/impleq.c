/* IMPLEQ (Telgen, "Redundancy and Linear Programs", section 4.1), and the feasible basis that it starts from.
 * The side with the slack u_k is an implicit equality exactly if max u_k = 0 over the feasible set. Each open
 * slack is maximised in turn by the primal simplex method, and the sign tests of every tableau on the way
 * settle others.
 *
 * Invariant: the basis is feasible, and no point met so far gives an open side any slack.
 * Stops when no side is open. The mean of the points met is then in the relative interior. */
#include "src/screen/tableau/telgen.h"

/* A side with a smaller weight in a row would need that row's value to be known too exactly. */
static const double LEAST_TIGHT_WEIGHT = 1e-3;
/* A side at this distance counts half as a pivot for the first vertex. */
static const double FAR_SIDE = 1e3;

/* The variable's row, times `sign`, reads 0 <= a negative number. */
static void declare_empty(telgen *work, int variable, double sign)
{
    tableau *table = &work->table;
    const double *row = tableau_row(table, variable);
    for (int j = -1; j < table->columns; j++) {
        int v = j < 0 ? variable : table->nonbasic[j];
        double weight = j < 0 ? sign : sign * row[j];
        bool counts = j < 0 || (table->roles[v] == ROLE_FIXED
                                    ? fabs(weight) > TABLEAU_LEAST_WEIGHT
                                    : table->roles[v] == ROLE_BOUND && weight > TABLEAU_LEAST_WEIGHT);
        if (counts && side_row(table->columns, table->sides[v]) >= 0)
            work->farkas[side_row(table->columns, table->sides[v])] +=
                side_sign(table->sides[v]) * weight / table->norms[v];
    }
    work->outcome = BOXLP_OUTCOME_INFEASIBLE;
}

static void mark_dependent(telgen *work, int variable, bool both_sides)
{
    certificate *found = &work->table.found;
    int64_t side = work->table.sides[variable];
    tableau_write_multipliers(&work->table, variable, false);
    int kept = 0;
    for (int e = 0; e < found->count; e++)
        if (work->status[found->sides[e]] != BOXLP_SIDE_UNDECIDED &&
            work->status[found->sides[e]] != BOXLP_SIDE_DEPENDENT && fabs(found->weights[e]) > 0) {
            found->sides[kept] = found->sides[e];
            found->weights[kept++] = found->weights[e];
        }
    found->count = kept;
    for (int turn = 0; turn <= both_sides; turn++) {
        work->status[side ^ turn] = BOXLP_SIDE_DEPENDENT;
        certificate_record(found, side ^ turn, VERDICT_STRICT, &work->proofs);
        for (int e = 0; e < kept; e++)
            found->weights[e] = -found->weights[e];
    }
    work->table.roles[variable] = ROLE_FREE;
}

/* Makes the slack of an equality nonbasic and fixes it there. False if it depends on those fixed before. */
static bool fix(telgen *work, int variable)
{
    tableau *table = &work->table;
    const double *row = tableau_row(table, variable);
    int best = -1;
    for (int j = 0; j < table->columns; j++)
        if (table->roles[table->nonbasic[j]] != ROLE_FIXED && fabs(row[j]) > TABLEAU_ZERO &&
            (best < 0 || fabs(row[j]) > fabs(row[best])))
            best = j;
    if (best < 0)
        return false;
    if (table->place[variable] < 0)
        tableau_pivot(table, variable, best);
    table->roles[variable] = ROLE_FIXED;
    work->dimension--;
    return true;
}

static void fix_stated_equalities(telgen *work)
{
    tableau *table = &work->table;
    for (int v = table->columns; v < table->variables && telgen_continues(work); v++) {
        int64_t side = table->sides[v];
        if (side_limit(table->model, side) != side_limit(table->model, side ^ 1))
            continue;
        if (fix(work, v))
            work->status[side] = work->status[side ^ 1] = BOXLP_SIDE_EQUALITY;
        else if (fabs(tableau_value(table, v)) > work->tolerance)
            declare_empty(work, v, tableau_value(table, v) < 0 ? 1 : -1);
        else
            mark_dependent(work, v, true);
    }
}

/* A column that no slack depends on stays nonbasic: the set contains a line. */
static void make_columns_basic(tableau *table)
{
    for (int x = 0; x < table->columns; x++) {
        int column = table->place[x], best = -1;
        double best_score = 0;
        for (int v = table->columns; v < table->variables && column >= 0; v++) {
            /* A large pivot, but not on a side so far away that the vertex loses its digits. */
            double pivot = fabs(tableau_row(table, v)[column]),
                   score = pivot / (FAR_SIDE + fabs(tableau_value(table, v)));
            if (table->roles[v] == ROLE_BOUND && pivot > TABLEAU_ZERO && score > best_score) {
                best_score = score;
                best = v;
            }
        }
        if (best >= 0)
            tableau_pivot(table, best, column);
    }
}

/* Raises one negative slack at a time, and keeps those that are not negative so. */
static void make_feasible(telgen *work)
{
    tableau *table = &work->table;
    double enough = -EXACT_SHARE * work->tolerance;
    for (int v = table->columns; v < table->variables; v++) {
        work->open[v] = table->roles[v] == ROLE_BOUND && tableau_value(table, v) < enough;
        table->roles[v] = work->open[v] ? ROLE_FREE : table->roles[v];
    }
    for (int v = table->columns; v < table->variables; v++) {
        for (int turn = 0; work->open[v] && tableau_value(table, v) < enough && telgen_continues(work);
             turn++) {
            int column = tableau_improving_column(table, v, 1, turn > PIVOTS_BEFORE_BLAND);
            if (column < 0) {
                if (tableau_value(table, v) < -LIMIT_INFEASIBILITY * work->tolerance)
                    declare_empty(work, v, 1);
                break;
            }
            double steps[2];
            int first = tableau_ratio_test(table, column, 1, v, turn > PIVOTS_BEFORE_BLAND, steps);
            tableau_pivot(table,
                          tableau_value(table, v) / tableau_row(table, v)[column] <= steps[0] ? v : first,
                          column);
        }
        table->roles[v] = work->open[v] ? ROLE_BOUND : table->roles[v];
    }
}

void telgen_start(telgen *work)
{
    fix_stated_equalities(work);
    if (telgen_continues(work)) {
        make_columns_basic(&work->table);
        make_feasible(work);
    }
}

/* Closes the sides that have slack at this point, which then counts towards the interior one. */
static void visit_point(telgen *work, int column, double step)
{
    tableau *table = &work->table;
    bool closed_some = work->point_count == 0;
    for (int v = table->columns; v < table->variables; v++)
        if (work->open[v] &&
            tableau_value(table, v) - step * tableau_row(table, v)[column] > work->tolerance) {
            work->open[v] = false;
            closed_some = true;
        }
    if (!closed_some)
        return;
    tableau_write_point(table, column, step);
    row_add((matrix_row){table->columns, NULL, table->found.point}, 1, work->interior);
    work->point_count++;
}

/* Steps 3 and 4: a row without negative entries holds its own slack at zero, and those with a positive entry.
 */
static void test_row_signs(telgen *work, int variable)
{
    tableau *table = &work->table;
    if (table->place[variable] >= 0 || tableau_improving_column(table, variable, 1, true) >= 0)
        return;
    span cited = {0};
    for (int j = -1; j < table->columns; j++) {
        int v = j < 0 ? variable : table->nonbasic[j];
        double weight = j < 0 ? 1 : tableau_row(table, variable)[j];
        if (!work->open[v] || weight < LEAST_TIGHT_WEIGHT ||
            tableau_value(table, variable) > weight * work->tolerance)
            continue;
        if (cited.count == 0) {
            tableau_write_multipliers(table, variable, true);
            cited = proofs_add_entries(&work->proofs, table->found.sides, table->found.weights,
                                       table->found.count);
        }
        work->open[v] = false;
        work->status[table->sides[v]] = BOXLP_SIDE_IMPLICIT_EQUALITY;
        proofs_add(&work->proofs, (proof){.side = table->sides[v], .multipliers = cited});
    }
}

static void scan_for_equalities(telgen *work)
{
    tableau *table = &work->table;
    double steps[2];
    visit_point(work, 0, 0);
    for (int v = table->columns; v < table->variables; v++)
        if (work->open[v])
            test_row_signs(work, v);
    /* Step 5: an edge of some length leaves its own side. */
    for (int j = 0; j < table->columns; j++)
        if (work->open[table->nonbasic[j]]) {
            tableau_ratio_test(table, j, 1, -1, false, steps);
            visit_point(work, j, isfinite(steps[0]) ? steps[0] : 1);
        }
}

static void make_explicit(telgen *work)
{
    tableau *table = &work->table;
    for (int v = table->columns; v < table->variables; v++) {
        if (work->status[table->sides[v]] != BOXLP_SIDE_IMPLICIT_EQUALITY || fix(work, v))
            continue;
        proof_list *list = &work->proofs;
        for (int64_t k = 0; k < list->count; k++)
            if (list->proofs[k].side == table->sides[v])
                list->proofs[k] = list->proofs[--list->count];
        mark_dependent(work, v, false);
    }
}

void telgen_impleq(telgen *work)
{
    tableau *table = &work->table;
    for (int v = 0; v < table->variables; v++)
        work->open[v] = table->roles[v] == ROLE_BOUND;
    scan_for_equalities(work);
    for (int v = table->columns; v < table->variables; v++)
        for (int turn = 0; work->open[v] && telgen_continues(work); turn++) {
            double steps[2];
            int column = tableau_improving_column(table, v, 1, turn > PIVOTS_BEFORE_BLAND);
            int first =
                column < 0 ? -1 : tableau_ratio_test(table, column, 1, -1, turn > PIVOTS_BEFORE_BLAND, steps);
            if (first >= 0)
                tableau_pivot(table, first, column);
            else if (column >= 0)
                visit_point(work, column, -1 / tableau_row(table, v)[column]);
            scan_for_equalities(work);
            if (first < 0)
                break;
        }
    for (int j = 0; j < table->columns; j++)
        work->interior[j] /= (double)work->point_count;
    if (telgen_continues(work))
        make_explicit(work);
}
