/* What the two files that give columns their roles share. */
#ifndef BOXLP_IO_CSV_CSV_ROLES_H
#define BOXLP_IO_CSV_CSV_ROLES_H

#include "io/csv/csv_parser.h"

#define RAM_HEADINGS "ram remainingavailablemargin"

static inline word heading_at(const csv_parser *p, int k)
{
    return csv_cell(&p->header, k);
}

static inline word value_at(const csv_parser *p, int k)
{
    return csv_cell(&p->row, k);
}

/* In a table without rows, every column may hold numbers. */
static inline bool holds_number(const csv_parser *p, int k)
{
    return p->row.count == 0 || csv_is_numeric(value_at(p, k));
}

static inline void give(csv_parser *p, int k, csv_role role)
{
    p->columns[k].role = role;
    if (p->at[role] < 0 || k < p->at[role])
        p->at[role] = k;
}

static inline bool has(const csv_parser *p, csv_role role)
{
    return p->at[role] >= 0;
}

/* csv_limits.c. Finds the limits and the senses among the columns that the options have left open. */
bool csv_find_limits(csv_parser *p);

#endif
