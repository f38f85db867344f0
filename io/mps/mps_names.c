/* Looking up the rows and columns that a line of an MPS file names. */
#include "io/mps/mps_parser.h"

#include "kernels/memory.h"

void mps_drop_comment(const mps_parser *p, mps_fields *f, int from)
{
    for (int k = from; k < f->count; k++)
        if (f->at[k].text[0] == '$' && name_table_find(&p->rows, f->at[k].text, f->at[k].length) < 0 &&
            name_table_find(&p->free_rows, f->at[k].text, f->at[k].length) < 0)
            f->count = k;
}

bool mps_find_row(mps_parser *p, word name, int64_t *row)
{
    *row = name_table_find(&p->rows, name.text, name.length);
    if (*row >= 0)
        return true;
    int64_t free_row = name_table_find(&p->free_rows, name.text, name.length);
    *row = free_row == p->objective ? OBJECTIVE : IGNORED;
    return free_row >= 0 || text_fail(p->in, "row '%.*s' is not declared in ROWS", SHOWN(name));
}

bool mps_enter_column(mps_parser *p, word name)
{
    draft *d = p->d;
    if (name.length == p->column_name.length &&
        memcmp(name.text, p->column_name.text, (size_t)name.length) == 0)
        return true;
    p->column = (int)name_table_find(&d->col_names, name.text, name.length);
    if (p->column < 0) {
        p->column = d->columns;
        if (!draft_add_column(d, name) ||
            !text_allocated(p->in, RESERVE(p->column_given, p->column_capacity, d->columns)))
            return false;
        p->column_given[p->column] = 0;
        d->integer[p->column] = p->in_integers;
    }
    p->column_name = (word){(char *)name_table_at(&d->col_names, p->column), name.length};
    return true;
}
