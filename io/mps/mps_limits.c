/* The sections RHS, RANGES and BOUNDS of an MPS file. */
#include "io/mps/mps_parser.h"

#include <math.h>

/* Of several right-hand sides, range vectors or bound vectors, the first counts. A line without a name
 * belongs to the vector of the line before. */
static bool in_first_set(mps_parser *p, word name)
{
    char **first = &p->set_name[p->section];
    if (name.length == 0)
        return !p->in_later_set;
    if (!*first)
        *first = strndup(name.text, (size_t)name.length);
    if (!text_allocated(p->in, *first))
        return false;
    p->in_later_set = !mps_same_name(name, *first);
    if (!p->in_later_set)
        return true;
    if (!p->set_warned[p->section])
        text_warn(p->in, "only the first vector of this section, '%s', is used; '%.*s' is left out", *first,
                  SHOWN(name));
    p->set_warned[p->section] = true;
    return false;
}

static bool read_row_value(mps_parser *p, word row_name, word spelling)
{
    draft *d = p->d;
    int64_t row;
    number x;
    if (!mps_find_row(p, row_name, &row))
        return false;
    if (row == OBJECTIVE && p->section == RHS) {
        if (!text_coefficient(p->in, spelling, &x))
            return false;
        numbers_set(&d->offset, 0, number_negate(x));
        return true;
    }
    if (!text_solver_limit(p->in, spelling, &x))
        return false;
    if (!draft_keeps(d, row))
        return true;
    row_state *state = &p->kept[row - d->first_kept];
    int flag = p->section == RHS ? HAS_RHS : HAS_RANGE;
    if (state->given & flag)
        return text_fail(p->in, "row '%.*s' comes twice in this section", SHOWN(row_name));
    if (flag == HAS_RHS && isinf(x.value) && state->type != (x.value > 0 ? 'l' : 'g'))
        return text_fail(p->in, "no value of row '%.*s' can meet the infinite limit %.*s", SHOWN(row_name),
                         SHOWN(spelling));
    state->given = (char)(state->given | flag);
    numbers_set(flag == HAS_RHS ? &p->rhs : &p->range, row - d->first_kept, x);
    return true;
}

bool mps_read_row_values(mps_parser *p, mps_fields *f)
{
    mps_drop_comment(p, f, 2);
    if (f->count < 2 || f->count > 5)
        return text_fail(p->in,
                         "a line of RHS or RANGES holds a name, then one or two pairs of a row and a number");
    int first = f->count % 2;
    if (!in_first_set(p, first ? f->at[0] : (word){0}))
        return p->in->status == BOXLP_OK;
    for (int k = first; k < f->count; k += 2)
        if (!read_row_value(p, f->at[k], f->at[k + 1]))
            return false;
    return true;
}

static bool apply_bound(mps_parser *p, word type, int column, number x)
{
    draft *d = p->d;
    bool binary = word_is(type, "bv"), lower = word_among(type, "lo li fx"),
         upper = word_among(type, "up ui fx");
    char *given = &p->column_given[column];
    const char *name = name_table_at(&d->col_names, column);
    if ((lower && x.value == INFINITY) || (upper && x.value == -INFINITY))
        return text_fail(p->in, "no value of column '%s' can meet this infinite bound", name);
    if (upper && !lower && x.value < 0 && !(*given & HAS_LOWER)) {
        text_warn(
            p->in,
            "column '%s' has a negative upper bound and no lower bound yet, which is taken as minus infinity",
            name);
        numbers_set(&d->col_lower, column, PLAIN(-INFINITY));
    }
    if (lower || binary || word_among(type, "mi fr")) {
        numbers_set(&d->col_lower, column, lower ? x : PLAIN(binary ? 0 : -INFINITY));
        *given |= HAS_LOWER;
    }
    if (upper || binary || word_among(type, "pl fr"))
        numbers_set(&d->col_upper, column, upper ? x : PLAIN(binary ? 1 : INFINITY));
    d->integer[column] |= word_among(type, "bv li ui");
    *given |= HAS_BOUND;
    return true;
}

static bool is_column(const mps_parser *p, word name)
{
    return name_table_find(&p->d->col_names, name.text, name.length) >= 0;
}

/* A type that needs no number is followed by a vector and a column, or by a column and an idle number. */
static bool names_a_vector(const mps_parser *p, const mps_fields *f)
{
    const char *vector = p->set_name[BOUNDS];
    return is_column(p, f->at[2]) || (vector && mps_same_name(f->at[1], vector)) ||
           number_parse(f->at[2].text, f->at[2].length, &PLAIN(0));
}

bool mps_read_bound(mps_parser *p, mps_fields *f)
{
    word type = f->at[0];
    bool valued = word_among(type, "up lo fx li ui");
    if (word_among(type, "sc si"))
        return text_fail(p->in, "a semi-continuous column has no place in a linear model");
    if (!valued && !word_among(type, "fr mi pl bv"))
        return text_fail(p->in, "'%.*s' is not a type of bound", SHOWN(type));
    mps_drop_comment(p, f, 3);
    if (f->count < 2 + valued || f->count > 4)
        return text_fail(p->in, "a line of BOUNDS holds a type, a name, a column and a number");
    bool named = f->count == 4 || (f->count == 3 && !valued && names_a_vector(p, f));
    word name = f->at[1 + named];
    number x = PLAIN(0);
    if (f->count > 2 + named && !text_solver_limit(p->in, f->at[2 + named], &x))
        return false;
    if (!in_first_set(p, named ? f->at[1] : (word){0}))
        return p->in->status == BOXLP_OK;
    if (!is_column(p, name)) {
        if (!named && p->set_name[BOUNDS] && mps_same_name(name, p->set_name[BOUNDS]))
            return text_fail(p->in, "this bound names no column");
        text_warn(p->in, "column '%.*s' is not declared in COLUMNS, and is added with no entries",
                  SHOWN(name));
    }
    return mps_enter_column(p, name) && apply_bound(p, type, p->column, x);
}

static void set_row_limits(mps_parser *p, int64_t i)
{
    draft *d = p->d;
    char type = p->kept[i].type;
    number rhs = numbers_at(&p->rhs, i);
    bool ranged = (p->kept[i].given & HAS_RANGE) && isfinite(rhs.value);
    if (type != 'l' || ranged)
        numbers_set(&d->row_lower, i, rhs);
    if (type != 'g' || ranged)
        numbers_set(&d->row_upper, i, rhs);
    if (!ranged)
        return;
    number range = numbers_at(&p->range, i);
    bool upwards = type == 'g' || (type == 'e' && range.value > 0);
    numbers_add(upwards ? &d->row_upper : &d->row_lower, i,
                upwards == (range.value > 0) ? range : number_negate(range));
}

void mps_settle_limits(mps_parser *p)
{
    draft *d = p->d;
    for (int64_t i = 0; i < d->row_lower.count; i++)
        set_row_limits(p, i);
    for (int j = 0; j < d->columns; j++)
        if (d->integer[j] && !(p->column_given[j] & HAS_BOUND))
            numbers_set(&d->col_upper, j, PLAIN(1));
}
