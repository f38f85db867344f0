/* Kirchhoff's laws in the flows alone. At each bus, the supplies and the flows that arrive meet the fixed
 * demand, so the row's dual is the bus's price. Around each loop, the angle differences
 * reactance * flow + shift sum to zero. This takes a column and a row less for each bus than the form with
 * bus angles (Hoersch, Ronellenfitsch, Witthaut and Brown, "Linear optimal power flow using cycle flows"). */
#include "src/grid/intact.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Appends to the last column begun. */
static void put(matrix *by_column, int column, int row, double value)
{
    int64_t place = by_column->start[column + 1]++;
    by_column->index[place] = row;
    by_column->value[place] = value;
}

static void begin_link(matrix *by_column, int column, int source, int bus, double gain)
{
    by_column->start[column + 1] = by_column->start[column];
    if (source >= 0 && source != bus)
        put(by_column, column, source, -1);
    put(by_column, column, bus, source == bus ? gain - 1 : gain);
}

static void put_supplies(const network *net, const supplies *list, matrix *by_column, boxlp_model *model)
{
    for (int j = 0; j < list->count; j++) {
        const supply *item = &list->items[j];
        begin_link(by_column, j, item->source, item->bus, item->gain);
        model->col_lower[j] = item->lower;
        model->col_upper[j] = item->upper;
        model->cost[j] = item->cost;
    }
    model->offset = list->offset;
    COPY(model->row_lower, list->fixed_demand, net->bus_count);
}

/* `largest` has the greatest reactance of each loop, by which its row is divided. */
static void put_flows(const network *net, int first_flow, const double *largest, matrix *by_column,
                      boxlp_model *model)
{
    int first_angle = net->bus_count + net->loops.columns;
    CLEAR(model->row_lower + net->bus_count, net->loops.columns);
    for (int l = 0, angle = 0; l < net->branch_count; l++) {
        const network_branch *branch = &net->branches[l];
        matrix_row loops = matrix_get_row(&net->loops, l);
        int j = first_flow + l;
        begin_link(by_column, j, branch->from, branch->to, 1);
        model->col_lower[j] = -branch->rating;
        model->col_upper[j] = branch->rating;
        for (int k = 0; k < loops.count; k++) {
            int row = net->bus_count + loops.index[k];
            put(by_column, j, row, loops.value[k] * branch->reactance / largest[loops.index[k]]);
            model->row_lower[row] -= loops.value[k] * branch->shift / largest[loops.index[k]];
        }
        if (angle < net->angle_count && net->angle_limited[angle] == l) {
            int row = first_angle + angle++;
            put(by_column, j, row, branch->reactance);
            model->row_lower[row] = branch->least_angle - branch->shift;
            model->row_upper[row] = branch->most_angle - branch->shift;
        }
    }
    COPY(model->row_upper, model->row_lower, first_angle);
}

static double *largest_reactances(const network *net)
{
    double *largest = NEW(double, net->loops.columns);
    for (int l = 0; largest && l < net->branch_count; l++) {
        matrix_row loops = matrix_get_row(&net->loops, l);
        for (int k = 0; k < loops.count; k++)
            largest[loops.index[k]] = fmax(largest[loops.index[k]], fabs(net->branches[l].reactance));
    }
    return largest;
}

static bool add_name(name_list *names, const char *kind, int64_t number)
{
    char name[NAME_BUFFER_SIZE];
    return names_append(names, name, snprintf(name, sizeof name, "%s_%" PRId64, kind, number));
}

static bool name_columns(const network *net, const supplies *list, name_list *names)
{
    bool stored = true;
    for (int64_t j = 0; stored && j < list->count; j++) {
        const char *name = list->names.text + list->names.start[j];
        stored = names_append(names, name, (int64_t)strlen(name));
    }
    for (int l = 0; stored && l < net->branch_count; l++)
        stored = add_name(names, "branch", net->branches[l].number);
    return stored;
}

static bool name_rows(const network *net, name_list *names)
{
    bool stored = true;
    for (int b = 0; stored && b < net->bus_count; b++)
        stored = add_name(names, "bus", net->buses[b].number);
    for (int loop = 0; stored && loop < net->loops.columns; loop++)
        stored = add_name(names, "loop", loop + 1);
    for (int k = 0; stored && k < net->angle_count; k++)
        stored = add_name(names, "angle", net->branches[net->angle_limited[k]].number);
    return stored;
}

boxlp_model *intact_model(const network *net, const supplies *list)
{
    int rows = (int)net->outage_row[0], columns = (int)list->count + net->branch_count;
    boxlp_model *model = model_create(rows, columns, 0);
    double *largest = largest_reactances(net);
    matrix by_column = {0};
    bool made = model && largest && name_columns(net, list, &model->col_names) &&
                name_rows(net, &model->row_names) &&
                matrix_create(&by_column, columns, rows,
                              2 * (int64_t)columns + matrix_entries(&net->loops) + net->angle_count);
    if (made) {
        put_supplies(net, list, &by_column, model);
        put_flows(net, (int)list->count, largest, &by_column, model);
        matrix_release(&model->a);
        made = matrix_transpose(&by_column, &model->a);
    }
    matrix_release(&by_column);
    free(largest);
    if (!made)
        model_destroy(&model);
    return model;
}
