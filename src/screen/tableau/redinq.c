/* REDINQ and STREDINQ (Telgen, "Redundancy and Linear Programs", section 4.2). Let m be the least value of
 * the slack u_k when all other slacks are non-negative. The side is redundant if m >= 0, and strictly so if m
 * > 0. Each open slack is minimised in turn by the primal simplex method, and the sign tests of every tableau
 * on the way settle others.
 *
 * Invariant: the sides that are not set aside define the feasible set.
 * Stops when no side is open. */
#include "src/screen/tableau/telgen.h"

/* In tolerances: the slack that a strict proof must show, and how far a point may violate other sides. */
static const double STRICT_SHARE = 1.8 * LIMIT_LEAST_REACH, POINT_SHARE = LIMIT_INFEASIBILITY / 2;

/* Enters the status only if its certificate holds on the model. */
static bool decide(telgen *work, int variable, boxlp_side_status status, verdict decided)
{
    if ((decided != VERDICT_BEYOND &&
         !(tableau_proven_reach(&work->table, variable) <=
           (decided == VERDICT_STRICT ? -STRICT_SHARE : FINAL_SHARE) * work->tolerance)) ||
        (decided != VERDICT_STRICT &&
         !tableau_point_holds(&work->table, variable, POINT_SHARE * work->tolerance,
                              decided == VERDICT_BEYOND)))
        return false;
    work->open[variable] = false;
    work->status[work->table.sides[variable]] = (signed char)status;
    certificate_record(&work->table.found, work->table.sides[variable], decided, &work->proofs);
    return true;
}

/* Moving this far along a column violates no other side. A facet if that takes this one beyond the tolerance.
 */
static void test_edge(telgen *work, int variable, int column, double step)
{
    tableau *table = &work->table;
    double value = tableau_value(table, variable), rate = tableau_row(table, variable)[column];
    double beyond = step * rate - value;
    if (!work->open[variable] || !(beyond > work->tolerance))
        return;
    tableau_write_point(table, column,
                        (value + MAX(MIN(beyond / 2, 1), MIN(beyond, 2 * work->tolerance))) / rate);
    decide(work, variable, BOXLP_SIDE_FACET, VERDICT_BEYOND);
}

/* Step 3 of both algorithms: a row without positive entries is at its least. */
static void scan_for_strict(telgen *work)
{
    tableau *table = &work->table;
    for (int v = table->columns; v < table->variables; v++)
        if (work->open[v] && tableau_value(table, v) > work->tolerance &&
            tableau_improving_column(table, v, -1, true) < 0) {
            tableau_write_multipliers(table, v, false);
            if (decide(work, v, BOXLP_SIDE_STRICTLY_REDUNDANT, VERDICT_STRICT))
                table->roles[v] = ROLE_FREE;
        }
}

/* Steps 1 and 2: a nonbasic slack that can go negative. Step 4: a unique least ratio. */
static void scan_for_facets(telgen *work)
{
    tableau *table = &work->table;
    for (int j = 0; j < table->columns; j++) {
        if (!tableau_can_move(table, j))
            continue;
        double steps[2];
        if (work->open[table->nonbasic[j]]) {
            tableau_ratio_test(table, j, -1, -1, false, steps);
            test_edge(work, table->nonbasic[j], j, -steps[0]);
        }
        int first = tableau_ratio_test(table, j, 1, -1, false, steps);
        if (first >= 0)
            test_edge(work, first, j, steps[1]);
    }
}

/* Steps 1, 2 and 4 of STREDINQ: a side that is tight here, or at the end of an edge. */
static void scan_for_tight(telgen *work)
{
    tableau *table = &work->table;
    for (int v = table->columns; v < table->variables; v++)
        work->open[v] = work->open[v] && tableau_value(table, v) > work->tolerance;
    for (int j = 0; j < table->columns; j++) {
        double steps[2];
        int first = tableau_can_move(table, j) ? tableau_ratio_test(table, j, 1, -1, false, steps) : -1;
        if (first >= 0)
            work->open[first] = false;
    }
}

/* Lowers a slack, ignoring its own limit, until `scan` decides its side or it is at its least. True in that
 * case. */
static bool minimise_slack(telgen *work, int variable, void (*scan)(telgen *))
{
    tableau *table = &work->table;
    for (int turn = 0; work->open[variable] && telgen_continues(work); turn++) {
        bool bland = turn > PIVOTS_BEFORE_BLAND, nonbasic = table->place[variable] >= 0;
        int column = nonbasic ? table->place[variable] : tableau_improving_column(table, variable, -1, bland);
        if (column < 0)
            return true;
        double direction = nonbasic ? -1 : 1, steps[2];
        int first = tableau_ratio_test(table, column, direction, variable, bland, steps);
        if (scan == scan_for_facets)
            test_edge(work, variable, column, direction * steps[0]);
        if (!work->open[variable] || first < 0 || turn > PIVOTS_BEFORE_BLAND * table->variables)
            return false;
        tableau_pivot(table, first, column);
        if (scan) {
            scan_for_strict(work);
            scan(work);
        }
    }
    return false;
}

static void open_inequalities(telgen *work, void (*scan)(telgen *))
{
    for (int v = 0; v < work->table.variables; v++)
        work->open[v] = work->table.roles[v] == ROLE_BOUND;
    scan_for_strict(work);
    scan(work);
}

void telgen_redinq(telgen *work)
{
    tableau *table = &work->table;
    open_inequalities(work, scan_for_facets);
    for (int v = table->variables - 1; v >= table->columns; v--) {
        if (minimise_slack(work, v, scan_for_facets))
            table->roles[v] = ROLE_FREE;
        work->open[v] = false;
    }
    /* Only now are the sides known that a weak proof may cite. */
    for (int v = table->columns; v < table->variables; v++) {
        work->open[v] = table->roles[v] == ROLE_FREE && work->status[table->sides[v]] == BOXLP_SIDE_UNDECIDED;
        if (!minimise_slack(work, v, NULL) || tableau_value(table, v) < -RETURN_SHARE * work->tolerance)
            continue;
        bool strict = tableau_value(table, v) > work->tolerance;
        tableau_write_multipliers(table, v, false);
        tableau_write_point(table, 0, 0);
        decide(work, v, strict ? BOXLP_SIDE_STRICTLY_REDUNDANT : BOXLP_SIDE_WEAKLY_REDUNDANT,
               strict ? VERDICT_STRICT : VERDICT_IMPLIED);
    }
}

void telgen_stredinq(telgen *work)
{
    open_inequalities(work, scan_for_tight);
    for (int v = work->table.columns; v < work->table.variables; v++)
        minimise_slack(work, v, scan_for_tight);
}
