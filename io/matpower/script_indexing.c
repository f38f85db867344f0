/* Reading, setting and deleting the cells that one or two subscripts select. */
#include "io/matpower/script.h"

/* Places from 0, as whole doubles. */
typedef struct selection {
    const double *at;
    int64_t count, reach; /* one past the largest */
} selection;

static bool select_places(script *s, const script_value *subscript, int64_t extent, selection *out)
{
    bool is_all = subscript->kind == VALUE_COLON, is_mask = subscript->kind == VALUE_LOGICAL;
    int64_t size = is_all ? extent : value_size(subscript);
    script_value *places = is_all || value_check_numeric(s, subscript) ? value_new(s, 1, size) : NULL;
    if (!places)
        return false;
    *out = (selection){.at = places->at};
    for (int64_t k = 0; k < size; k++) {
        double x = is_all || is_mask ? (double)k + 1 : *value_item(subscript, k);
        if (is_mask && *value_item(subscript, k) == 0)
            continue;
        if (!(x >= 1 && x <= SCRIPT_MOST_CELLS && x == floor(x)))
            return script_fail(s, "%g cannot be a subscript", x);
        places->at[out->count++] = x - 1;
        out->reach = MAX(out->reach, (int64_t)x);
    }
    return true;
}

static bool select_existing(script *s, const script_value *subscript, int64_t extent, selection *out)
{
    return select_places(s, subscript, extent, out) &&
           (out->reach <= extent || script_fail(s, "the subscript %d lies beyond the end, which is %d",
                                                (int)out->reach, (int)extent));
}

static const script_value *copy_block(script *s, const script_value *from, selection rows, selection columns)
{
    script_value *v = value_new(s, rows.count, columns.count);
    if (!v)
        return NULL;
    v->kind = from->kind;
    for (int64_t i = 0; i < rows.count; i++) {
        v->lines[i] = from->lines[(int64_t)rows.at[i]];
        for (int64_t j = 0; j < columns.count; j++)
            *value_cell(v, i, j) = *value_cell(from, (int64_t)rows.at[i], (int64_t)columns.at[j]);
    }
    return v;
}

static bool is_vector(const script_value *v)
{
    return v->rows == 1 || v->columns == 1;
}

/* The result has the subscript's shape; but a vector that is indexed by a vector keeps its direction. */
static const script_value *select_items(script *s, const script_value *from, const script_value *subscript)
{
    selection items;
    if (!select_existing(s, subscript, value_size(from), &items))
        return NULL;
    bool keeps_direction = subscript->kind != VALUE_COLON && is_vector(from) && value_size(from) > 1;
    script_value *v;
    if (subscript->kind == VALUE_REAL && !is_vector(subscript))
        v = value_new(s, subscript->rows, subscript->columns);
    else if ((keeps_direction ? from : subscript)->rows == 1)
        v = value_new(s, 1, items.count);
    else
        v = value_new(s, items.count, 1);
    if (v)
        v->kind = from->kind;
    for (int64_t k = 0; v && k < items.count; k++)
        *value_item(v, k) = *value_item(from, (int64_t)items.at[k]);
    return v;
}

const script_value *value_select(script *s, const script_value *from, const script_arguments *subscripts)
{
    selection rows, columns;
    if (!value_check_numeric(s, from))
        return NULL;
    if (subscripts->count == 1)
        return select_items(s, from, subscripts->at[0]);
    return select_existing(s, subscripts->at[0], from->rows, &rows) &&
                   select_existing(s, subscripts->at[1], from->columns, &columns)
               ? copy_block(s, from, rows, columns)
               : NULL;
}

static script_value *grown(script *s, const script_value *old, int64_t rows, int64_t columns,
                           value_kind added)
{
    script_value *v = value_new(s, MAX(rows, old->rows), MAX(columns, old->columns));
    if (!v)
        return NULL;
    v->kind = value_size(old) == 0 || old->kind == added ? added : VALUE_REAL;
    COPY(v->lines, old->lines, old->rows);
    for (int i = 0; i < old->rows; i++)
        COPY(value_cell(v, i, 0), value_cell(old, i, 0), old->columns);
    return v;
}

static bool check_fit(script *s, const script_value *with, int64_t rows, int64_t columns, bool any_shape)
{
    bool lines_up = any_shape || with->rows == rows || (is_vector(with) && (rows == 1 || columns == 1)) ||
                    value_size(with) == 0;
    if (rows * columns > SCRIPT_MOST_CELLS)
        return script_fail(s, "more than %d cells are set at once", SCRIPT_MOST_CELLS);
    return value_size(with) == 1 || (value_size(with) == rows * columns && lines_up) ||
           script_fail(s, "%d by %d cells cannot be set from a matrix of %d by %d", (int)rows, (int)columns,
                       with->rows, with->columns);
}

static const script_value *replace_items(script *s, const script_value *old, const script_value *subscript,
                                         const script_value *with)
{
    selection items;
    bool grows_right = old->rows == 1 || (old->rows == 0 && old->columns == 0),
         grows = grows_right || old->columns == 1;
    if (!(grows ? select_places : select_existing)(s, subscript, value_size(old), &items) ||
        !check_fit(s, with, items.count, 1, true))
        return NULL;
    script_value *v = grows_right ? grown(s, old, items.reach > 0, items.reach, with->kind)
                                  : grown(s, old, grows ? items.reach : 0, 0, with->kind);
    for (int64_t k = 0; v && k < items.count; k++)
        *value_item(v, (int64_t)items.at[k]) = *value_item(with, k % value_size(with));
    return v;
}

const script_value *value_replace(script *s, const script_value *old, const script_arguments *subscripts,
                                  const script_value *with)
{
    selection rows, columns;
    if (!value_check_numeric(s, old) || !value_check_numeric(s, with))
        return NULL;
    if (subscripts->count == 1)
        return replace_items(s, old, subscripts->at[0], with);
    const script_value *shape = old->rows == 0 && old->columns == 0 ? with : old;
    if (!select_places(s, subscripts->at[0], shape->rows, &rows) ||
        !select_places(s, subscripts->at[1], shape->columns, &columns) ||
        !check_fit(s, with, rows.count, columns.count, false))
        return NULL;
    script_value *v = grown(s, old, rows.reach, columns.reach, with->kind);
    for (int64_t k = 0; v && k < rows.count * columns.count; k++)
        *value_cell(v, (int64_t)rows.at[k % rows.count], (int64_t)columns.at[k / rows.count]) =
            *value_item(with, k % value_size(with));
    return v;
}

static bool select_others(script *s, const script_value *subscript, int extent, selection *out)
{
    selection gone;
    script_value *stays = value_new(s, 1, extent);
    if (!stays || !select_existing(s, subscript, extent, &gone))
        return false;
    stays->kind = VALUE_LOGICAL;
    for (int k = 0; k < extent; k++)
        stays->at[k] = 1;
    for (int64_t k = 0; k < gone.count; k++)
        stays->at[(int64_t)gone.at[k]] = 0;
    return select_places(s, stays, extent, out);
}

const script_value *value_delete(script *s, const script_value *old, const script_arguments *subscripts)
{
    if (!value_check_numeric(s, old))
        return NULL;
    const script_value all = {.kind = VALUE_COLON}, *first = subscripts->at[0],
                       *last = subscripts->at[subscripts->count - 1];
    bool of_rows = subscripts->count == 1 ? old->columns == 1 : last->kind == VALUE_COLON;
    if (!of_rows && !(subscripts->count == 1 ? old->rows == 1 : first->kind == VALUE_COLON)) {
        script_fail(s, "only whole rows or columns can be deleted");
        return NULL;
    }
    selection rows, columns;
    bool selected =
        of_rows ? select_others(s, first, old->rows, &rows) && select_places(s, &all, old->columns, &columns)
                : select_places(s, &all, old->rows, &rows) && select_others(s, last, old->columns, &columns);
    return selected ? copy_block(s, old, rows, columns) : NULL;
}
