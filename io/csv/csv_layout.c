/* The role of each column of a table. The options decide first, then the headings, then the first row. What
 * they leave in doubt is refused, with the flag that would settle it. */
#include "io/csv/csv_roles.h"
#include "kernels/memory.h"

static bool refuse_column(csv_parser *p, int k)
{
    char title[CSV_TITLE_SIZE];
    return text_fail(p->in,
                     "%s may hold coefficients or labels; name the coefficients with --csv-columns, or the "
                     "labels with --csv-names",
                     csv_column_title(p, k, title));
}

/* 5 kg, 12%, $3 and =A1 are damaged numbers; a date or a time is a label. */
static bool resembles_number(word cell)
{
    int digits = 0, marks = 0;
    for (int k = 0; k < cell.length; k++) {
        digits += cell.text[k] >= '0' && cell.text[k] <= '9';
        marks += k > 0 && strchr("-/.:", cell.text[k]);
    }
    bool is_date = digits >= 4 && (marks >= 2 || memchr(cell.text, ':', (size_t)cell.length));
    return !is_date && (strchr("0123456789+-.$=('", cell.text[0]) ||
                        (cell.text[0] & 0x80 && 2 * digits >= cell.length - 3 && digits > 0));
}

static void give_label(csv_parser *p, int k, csv_premise premise)
{
    give(p, k, ROLE_LABEL);
    p->columns[k].premise = premise;
}

/* Where a column stands. */
typedef struct position {
    bool leading;  /* before all coefficients */
    bool trailing; /* after a limit that follows coefficients */
} position;

static bool place_text(csv_parser *p, int k, position where)
{
    if (value_at(p, k).length == 0 && !where.trailing)
        give(p, k, ROLE_COEFFICIENT); /* and refused as an empty cell */
    else if (k > 0 && value_at(p, k).length > 0 && resembles_number(value_at(p, k)))
        return refuse_column(p, k);
    else
        give_label(p, k, PREMISE_TEXT);
    return true;
}

static bool place_number(csv_parser *p, int k, position where)
{
    char title[CSV_TITLE_SIZE];
    csv_heading heading = p->columns[k].heading;
    bool is_key = heading == HEADS_KEY || heading == HEADS_TIME;
    bool is_whole = csv_is_whole(value_at(p, k)) || csv_is_whole_float(value_at(p, k));
    if (is_key && is_whole && (where.leading || where.trailing)) {
        text_warn(p->in, "%s is taken as a label; if it holds coefficients, name them all with --csv-columns",
                  csv_column_title(p, k, title));
        give_label(p, k, PREMISE_WHOLE);
        return true;
    }
    if (heading == HEADS_DERIVED || heading == HEADS_KIND || (is_key && is_whole) ||
        (where.trailing && (is_key || heading == HEADS_RESULT || heading == HEADS_CAPACITY)))
        return refuse_column(p, k);
    if (where.trailing || (heading >= HEADS_LIMIT && heading <= HEADS_MAX))
        text_warn(p->in,
                  "%s is taken as a coefficient; if it is none, name those that are with --csv-columns",
                  csv_column_title(p, k, title));
    give(p, k, ROLE_COEFFICIENT);
    return true;
}

/* A column headed as names or notes. A number where the notes begin may be the limit of a row with a cell too
 * many. */
static bool place_headed_label(csv_parser *p, int k, position where)
{
    bool is_note = p->columns[k].heading == HEADS_NOTE;
    bool follows_label =
        k == 0 || p->columns[k - 1].role == ROLE_LABEL || p->columns[k - 1].role == ROLE_NAME;
    if (!csv_is_number(value_at(p, k))) {
        give_label(p, k, is_note && !follows_label ? PREMISE_TEXT : PREMISE_NONE);
        return true;
    }
    if ((is_note && (k == 0 || !follows_label)) || !(where.leading || where.trailing || k == p->width - 1))
        return refuse_column(p, k);
    give_label(p, k,
               is_note || csv_heading_among(heading_at(p, k), "name label") ? PREMISE_NONE : PREMISE_WHOLE);
    return true;
}

static bool is_index(const csv_parser *p, int k, position where)
{
    bool counts = !has(p, ROLE_LABEL) && (p->d->hints & HINT_INDEX);
    return where.leading && (counts || (p->columns[k].heading == HEADS_INDEX && p->header.count > 0));
}

static bool is_text_key(const csv_parser *p, int k, position where)
{
    csv_heading heading = p->columns[k].heading;
    return (heading == HEADS_KEY || heading == HEADS_TIME) && (where.leading || where.trailing) &&
           p->row.count > 0 && !csv_is_number(value_at(p, k)) && !csv_is_error(value_at(p, k));
}

static bool place_column(csv_parser *p, int k, position where)
{
    csv_heading heading = p->columns[k].heading;
    word value = value_at(p, k);
    if (heading_at(p, k).length == 0 && value.length == 0 && (where.leading || p->header.count > 0))
        give(p, k, ROLE_BLANK);
    else if (k == 0 && p->lacks_corner)
        give_label(p, k, csv_is_number(value) && !p->row.first_quoted ? PREMISE_COUNTS : PREMISE_NONE);
    else if (is_index(p, k, where) || is_text_key(p, k, where))
        give_label(p, k, PREMISE_NONE);
    else if (heading == HEADS_NAME || heading == HEADS_NOTE)
        return place_headed_label(p, k, where);
    else
        return holds_number(p, k) ? place_number(p, k, where) : place_text(p, k, where);
    return true;
}

/* A label amid coefficients is more likely one of them, damaged; and beside PTDFs, other numbers may be
 * either. */
static bool check_coefficients(csv_parser *p)
{
    int label = -1, other = -1;
    bool has_ptdf = false;
    for (int k = MAX(p->at[ROLE_COEFFICIENT], 0); k < p->width; k++) {
        const csv_column *column = &p->columns[k];
        if (column->role == ROLE_LABEL && column->heading != HEADS_NAME && column->heading != HEADS_NOTE)
            label = k;
        if (column->role != ROLE_COEFFICIENT)
            continue;
        if (label >= 0)
            return refuse_column(p, label);
        has_ptdf |= column->heading == HEADS_PTDF;
        other = other < 0 && column->heading != HEADS_PTDF ? k : other;
    }
    return !has_ptdf || other < 0 || refuse_column(p, other);
}

static bool place_by_content(csv_parser *p)
{
    position where = {.leading = true};
    for (int k = 0; k < p->width; k++) {
        if (p->columns[k].role == ROLE_OPEN && !place_column(p, k, where))
            return false;
        csv_role role = p->columns[k].role;
        where.leading &= role != ROLE_COEFFICIENT;
        where.trailing |= !where.leading && (role == ROLE_LIMIT || role == ROLE_LOWER || role == ROLE_UPPER);
    }
    return check_coefficients(p);
}

/* The coefficients are known, from --csv-columns or as the PTDFs. A zone outside the region has an empty
 * column. */
static void place_by_choice(csv_parser *p)
{
    for (int k = 0; k < p->width; k++) {
        const csv_column *column = &p->columns[k];
        if (column->role != ROLE_OPEN)
            continue;
        bool is_ptdf = !*p->options->columns && column->heading == HEADS_PTDF;
        if (is_ptdf)
            give(p, k, p->row.count > 0 && csv_is_absent(value_at(p, k)) ? ROLE_BLANK : ROLE_COEFFICIENT);
        else if (column->wanted && column->heading != HEADS_NAME && column->heading != HEADS_INDEX &&
                 holds_number(p, k))
            give(p, k, ROLE_COEFFICIENT);
        else
            give(p, k, ROLE_LABEL);
    }
}

/* The labels of the highest rank name the rows; 0 is none. */
static int name_rank(const csv_parser *p, int k)
{
    csv_heading heading = p->columns[k].heading;
    if (p->columns[k].role != ROLE_LABEL || heading == HEADS_NOTE)
        return 0;
    if (csv_heading_among(heading_at(p, k), "name"))
        return 3;
    if (heading == HEADS_NAME || heading == HEADS_KEY)
        return 2;
    if (p->is_flow_based)
        return csv_heading_among(heading_at(p, k), "direction") ? 2 : k == 0;
    if (k > p->at[ROLE_COEFFICIENT])
        return 0;
    return holds_number(p, k) && heading != HEADS_TIME ? 1 : 2;
}

static void choose_names(csv_parser *p)
{
    int best = 1;
    for (int k = 0; k < p->width; k++)
        best = MAX(best, name_rank(p, k));
    for (int k = 0; k < p->width; k++)
        if (name_rank(p, k) == best)
            give(p, k, ROLE_NAME);
}

static bool classify_columns(csv_parser *p)
{
    p->width = MAX(p->header.count, p->row.count);
    p->columns = NEW(csv_column, p->width);
    if (!text_allocated(p->in, p->columns))
        return false;
    bool has_ram = false, has_ptdf = false;
    for (int k = 0; k < p->width; k++) {
        p->columns[k].heading = csv_classify(heading_at(p, k));
        has_ptdf |= p->columns[k].heading == HEADS_PTDF;
        has_ram |= p->columns[k].heading == HEADS_LIMIT && csv_heading_among(heading_at(p, k), RAM_HEADINGS);
    }
    p->is_flow_based = has_ram && has_ptdf;
    return true;
}

bool csv_assign_roles(csv_parser *p)
{
    p->in->line = p->header_line;
    if (!classify_columns(p) || !csv_apply_flags(p))
        return false;
    for (int role = 0; role < ROLE_COUNT; role++)
        p->at[role] = -1;
    for (int k = 0; k < p->width; k++)
        give(p, k, p->columns[k].role);
    if (!csv_find_limits(p))
        return false;
    p->in->line = p->first_line;
    if (*p->options->columns || p->is_flow_based)
        place_by_choice(p);
    else if (!place_by_content(p))
        return false;
    if (!*p->options->names)
        choose_names(p);
    return has(p, ROLE_COEFFICIENT) || p->row.count == 0 ||
           (p->width == 2 && word_is(heading_at(p, 0), "name")) ||
           text_fail(p->in, "no column is left for the coefficients; name them with --csv-columns");
}
