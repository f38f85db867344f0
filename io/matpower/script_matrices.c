/* Matrices and cell arrays between brackets. A row ends at a semicolon or with its line, and its elements may
 * be matrices themselves. */
#include "io/matpower/script.h"

#include <stdlib.h>

/* An element of the current row: a matrix, or else one number. */
typedef struct element {
    const script_value *block;
    double x;
} element;

typedef struct builder {
    script_value whole;
    int64_t cell_capacity, line_capacity;
    element *row;
    int64_t count, capacity;
    int line; /* on which the current row began */
    bool is_opaque, has_reals;
} builder;

/* Nearly all elements are plain numbers, which need no value of their own. */
static bool take_plain_number(script *s, double *out, bool *taken)
{
    const char *start = s->at;
    s->at += *start == '-';
    *taken = scan_is_at_number(s);
    if (*taken && !scan_number(s, out))
        return false;
    const char *next = s->at + strspn(s->at, " \t\r");
    bool is_next_signed = next > s->at && *next == '-' && !text_is_blank(next[1]);
    *taken = *taken && (strchr(",;]\n%0123456789", *next) || is_next_signed);
    if (!*taken)
        s->at = start;
    else if (*start == '-')
        *out = -*out;
    return true;
}

static bool read_element(script *s, builder *table)
{
    element item = {0};
    bool is_plain;
    if (table->count == 0)
        table->line = s->line;
    if (!take_plain_number(s, &item.x, &is_plain) || (!is_plain && !(item.block = script_expression(s))))
        return false;
    if (!text_is_blank(s->at[-1]) && !text_is_blank(*s->at) && !strchr(",;]}%#", *s->at))
        return scan_unexpected(s, "a blank or a comma");
    table->is_opaque |= item.block && item.block->kind == VALUE_OPAQUE;
    if (table->is_opaque || (item.block && value_size(item.block) == 0))
        return true;
    table->has_reals |= !item.block || item.block->kind == VALUE_REAL;
    if (!text_allocated(s->in, RESERVE(table->row, table->capacity, table->count + 1)))
        return false;
    table->row[table->count++] = item;
    return true;
}

static script_value block_of(builder *table, int64_t k)
{
    element *item = &table->row[k];
    return item->block ? *item->block : (script_value){VALUE_REAL, 1, 1, &item->x, &table->line};
}

static bool check_row(script *s, builder *table, int rows, int64_t columns)
{
    const script_value *whole = &table->whole;
    if (whole->rows > 0 && columns != whole->columns) {
        s->line = table->line;
        return script_fail(s, "this row has %lld numbers, but the rows before it have %d", (long long)columns,
                           whole->columns);
    }
    if (columns > SCRIPT_MOST_CELLS / (whole->rows + rows))
        return script_fail(s, "the matrix has more than the %d numbers allowed", SCRIPT_MOST_CELLS);
    return text_allocated(s->in,
                          RESERVE(table->whole.at, table->cell_capacity, (whole->rows + rows) * columns) &&
                              RESERVE(table->whole.lines, table->line_capacity, whole->rows + rows));
}

static bool end_row(script *s, builder *table)
{
    if (table->count == 0 || table->is_opaque)
        return true;
    script_value *whole = &table->whole, first = block_of(table, 0);
    int64_t columns = 0;
    for (int64_t k = 0; k < table->count; k++) {
        if (block_of(table, k).rows != first.rows)
            return script_fail(s, "matrices that stand side by side differ in their numbers of rows");
        columns += block_of(table, k).columns;
    }
    if (!check_row(s, table, first.rows, columns))
        return false;
    whole->columns = (int)columns;
    for (int i = 0; i < first.rows; i++) {
        double *to = value_cell(whole, whole->rows, 0);
        whole->lines[whole->rows++] = first.rows > 1 ? first.lines[i] : table->line;
        for (int64_t k = 0; k < table->count; k++) {
            script_value block = block_of(table, k);
            COPY(to, value_cell(&block, i, 0), block.columns);
            to += block.columns;
        }
    }
    table->count = 0;
    return true;
}

/* Whether the text goes on as in "mpc.gen = [", which shows that a bracket was left open. */
static bool is_at_assignment(const script *s)
{
    if (!scan_is_at_name(s))
        return false;
    const char *next = s->at + strcspn(s->at, " \t\n=~!<>,;()[]{}%");
    next += strspn(next, " \t");
    return *next == '=' && next[1] != '=';
}

static bool read_rows(script *s, builder *table, char closing)
{
    int opened = s->line;
    for (bool follows_element = false;;) {
        scan_blanks(s);
        char c = *s->at;
        if (!c || is_at_assignment(s)) {
            s->line = opened;
            return script_fail(s, "the bracket that opens here is not closed by '%c'", closing);
        }
        bool ends_row = c == ';' || c == '\n' || c == closing, separates = c == ',' && follows_element;
        if (ends_row ? !end_row(s, table) : !separates && !read_element(s, table))
            return false;
        follows_element = !ends_row && !separates;
        s->at += !follows_element;
        s->line += c == '\n';
        if (c == closing)
            return true;
    }
}

const script_value *script_matrix(script *s, char closing)
{
    builder table = {.is_opaque = closing == '}'};
    script_value *v = NULL;
    if (read_rows(s, &table, closing))
        v = table.is_opaque ? value_new(s, 0, 0) : value_new(s, table.whole.rows, table.whole.columns);
    if (v) {
        v->kind = table.is_opaque                   ? VALUE_OPAQUE
                  : table.has_reals || v->rows == 0 ? VALUE_REAL
                                                    : VALUE_LOGICAL;
        COPY(v->at, table.whole.at, value_size(v));
        COPY(v->lines, table.whole.lines, v->rows);
    }
    free(table.whole.at);
    free(table.whole.lines);
    free(table.row);
    return v;
}
