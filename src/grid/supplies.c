/* A convex piecewise-linear cost needs no row: the unit's output is the sum of one bounded column for each
 * segment, and the cheaper segments fill first. The first column runs from the unit's least output, the
 * others from 0. */
#include "src/grid/supplies.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Breakpoints are printed to a few digits, so a dent below this share of the cost is taken for rounding. */
#define ROUNDED_COST 1e-6

typedef struct breakpoint {
    double power, cost; /* MW; money per hour */
} breakpoint;

static bool add(supplies *list, supply item, const char *kind, int64_t number, int segment)
{
    char name[2 * NAME_BUFFER_SIZE];
    int length = segment > 0 ? snprintf(name, sizeof name, "%s_%" PRId64 "_%d", kind, number, segment)
                             : snprintf(name, sizeof name, "%s_%" PRId64, kind, number);
    if (!RESERVE(list->items, list->capacity, list->count + 1))
        return false;
    list->items[list->count++] = item;
    return names_append(&list->names, name, length);
}

static bool add_of_unit(supplies *list, const network *net, int k, double lower, double upper, double cost,
                        int segment)
{
    const network_unit *unit = &net->units[k];
    return add(list, (supply){k, unit->bus, unit->source, unit->gain, lower, upper, cost},
               unit->source < 0 ? "gen" : "dcline", unit->number, segment);
}

static double polynomial_at(const network_unit *unit, double power)
{
    double sum = 0;
    for (int k = 0; k < unit->cost_count; k++)
        sum = sum * power + unit->cost_terms[k];
    return sum;
}

static double slope(breakpoint left, breakpoint right)
{
    return (right.cost - left.cost) / (right.power - left.power);
}

/* Leaves the lower convex hull, and returns its length. Sets *dented if that drops more than rounding. */
static int keep_convex(breakpoint *points, int count, bool *dented)
{
    int kept = 0;
    for (int k = 0; k < count; k++) {
        for (; kept >= 2; kept--) {
            breakpoint left = points[kept - 2], middle = points[kept - 1];
            double above = middle.cost - left.cost - slope(left, points[k]) * (middle.power - left.power);
            if (above < 0)
                break;
            *dented |= above > ROUNDED_COST * (fabs(left.cost) + fabs(points[k].cost));
        }
        points[kept++] = points[k];
    }
    return kept;
}

/* The first and last segments extend as far as the unit's range. */
static bool add_segments(supplies *list, const network *net, int k, breakpoint *points, int count)
{
    const network_unit *unit = &net->units[k];
    bool dented = false, stored = true;
    int first = 0, last = keep_convex(points, count, &dented) - 2;
    if (dented && list->nonconvex_units++ == 0)
        list->first_nonconvex = k;
    while (first < last && points[first + 1].power / net->base <= unit->lower)
        first++;
    while (last > first && points[last].power / net->base >= unit->upper)
        last--;
    list->offset += points[first].cost - slope(points[first], points[first + 1]) * points[first].power;
    for (int s = first; stored && s <= last; s++) {
        double end = s == last ? unit->upper : points[s + 1].power / net->base;
        stored = add_of_unit(list, net, k, s == first ? unit->lower : 0,
                             s == first ? end : end - points[s].power / net->base,
                             slope(points[s], points[s + 1]) * net->base, first < last ? s - first + 1 : 0);
    }
    return stored;
}

static bool is_curved(const network_unit *unit)
{
    for (int k = 0; unit->cost == COST_POLYNOMIAL && k + 2 < unit->cost_count; k++)
        if (unit->cost_terms[k] != 0)
            return true;
    return false;
}

/* An unlimited unit is cut over `reach` beyond its other limit, or beyond zero. Returns the number of points.
 */
static int cut_polynomial(supplies *list, const network *net, const network_unit *unit, double reach,
                          breakpoint *points)
{
    double lower = isfinite(unit->lower) ? unit->lower : fmin(unit->upper, 0) - reach;
    double upper = isfinite(unit->upper) ? unit->upper : fmax(unit->lower, 0) + reach, error = 0;
    int count = 0, segments = (int)net->options.cost_segments;
    for (int s = 0; s <= segments; s++) {
        double power = net->base * (lower + (upper - lower) * s / segments);
        if (count == 0 || power > points[count - 1].power)
            points[count++] = (breakpoint){power, polynomial_at(unit, power)};
    }
    for (int s = 1; s < count; s++)
        error = fmax(error, (points[s - 1].cost + points[s].cost) / 2 -
                                polynomial_at(unit, (points[s - 1].power + points[s].power) / 2));
    list->curved_units += count > 1;
    list->curve_error += error;
    return count;
}

static bool add_costed_unit(supplies *list, const network *net, int k, double reach)
{
    const network_unit *unit = &net->units[k];
    int count = unit->cost_count;
    if (unit->cost != COST_PIECEWISE && !is_curved(unit)) {
        list->offset += count > 0 ? unit->cost_terms[count - 1] : 0;
        return add_of_unit(list, net, k, unit->lower, unit->upper,
                           count > 1 ? unit->cost_terms[count - 2] * net->base : 0, 0);
    }
    breakpoint *points = NEW(breakpoint, MAX(count, net->options.cost_segments + 1));
    if (!points)
        return false;
    for (int64_t s = 0; unit->cost == COST_PIECEWISE && s < count; s++)
        points[s] = (breakpoint){unit->cost_terms[2 * s], unit->cost_terms[2 * s + 1]};
    if (unit->cost == COST_POLYNOMIAL)
        count = cut_polynomial(list, net, unit, reach, points);
    if (count == 1)
        list->offset += points[0].cost;
    bool stored = count == 1 ? add_of_unit(list, net, k, unit->lower, unit->upper, 0, 0)
                             : add_segments(list, net, k, points, count);
    free(points);
    return stored;
}

static bool list_with_costs(const network *net, supplies *list)
{
    bool stored = true;
    double reach = 1;
    for (int b = 0; b < net->bus_count; b++)
        reach += fmax(fabs(net->buses[b].least_demand), fabs(net->buses[b].most_demand));
    for (int k = 0; stored && k < net->unit_count; k++)
        stored = add_costed_unit(list, net, k, reach);
    for (int b = 0; stored && b < net->bus_count; b++) {
        const network_bus *bus = &net->buses[b];
        if (bus->least_demand == bus->most_demand)
            list->fixed_demand[b] = bus->most_demand;
        else
            stored = add(list, (supply){-1, b, -1, -1, bus->least_demand, bus->most_demand, 0}, "load",
                         bus->number, 0);
    }
    return stored;
}

static bool list_without_costs(const network *net, supplies *list)
{
    supply *sums = NEW(supply, net->bus_count);
    bool stored = sums != NULL;
    for (int b = 0; stored && b < net->bus_count; b++)
        sums[b] = (supply){-1, b, -1, 1, -net->buses[b].most_demand, -net->buses[b].least_demand, 0};
    for (int k = 0; stored && k < net->unit_count; k++) {
        const network_unit *unit = &net->units[k];
        if (unit->source >= 0) {
            stored = add_of_unit(list, net, k, unit->lower, unit->upper, 0, 0);
            continue;
        }
        sums[unit->bus].lower += unit->lower;
        sums[unit->bus].upper += unit->upper;
    }
    for (int b = 0; stored && b < net->bus_count; b++)
        if (sums[b].lower == sums[b].upper)
            list->fixed_demand[b] = 0 - sums[b].lower;
        else
            stored = add(list, sums[b], "injection", net->buses[b].number, 0);
    free(sums);
    return stored;
}

bool supplies_list(const network *net, bool costs, supplies *out)
{
    *out = (supplies){.fixed_demand = NEW(double, net->bus_count)};
    return out->fixed_demand && (costs ? list_with_costs : list_without_costs)(net, out);
}

void supplies_release(supplies *list)
{
    free(list->items);
    free(list->fixed_demand);
    names_release(&list->names);
    *list = (supplies){0};
}
