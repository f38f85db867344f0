/* The columns of a table, in messages and in the log. */
#include "io/csv/csv_parser.h"

#include <stdio.h>
#include <string.h>

enum { MOST_LISTED = 4, LONGEST_SHOWN = 30 };

const char *csv_column_title(const csv_parser *p, int k, char buffer[CSV_TITLE_SIZE])
{
    word heading = csv_cell(&p->header, k);
    if (heading.length == 0)
        snprintf(buffer, CSV_TITLE_SIZE, "column %d", k + 1);
    else
        snprintf(buffer, CSV_TITLE_SIZE, "'%.*s'",
                 heading.length < LONGEST_SHOWN ? heading.length : LONGEST_SHOWN, heading.text);
    return buffer;
}

static void append(csv_parser *p, const char *first, const char *second)
{
    size_t used = strlen(p->d->remark);
    snprintf(p->d->remark + used, sizeof p->d->remark - used, "%s%s", first, second);
}

static void describe_role(csv_parser *p, csv_role role, const char *what)
{
    int count = 0, listed = 0;
    for (int k = 0; k < p->width; k++)
        count += p->columns[k].role == role;
    if (count == 0)
        return;
    append(p, *p->d->remark ? "; " : "", what);
    char text[CSV_TITLE_SIZE];
    for (int k = 0; k < p->width; k++) {
        if (p->columns[k].role != role || (++listed > MOST_LISTED && listed < count))
            continue;
        const char *joint = listed == 1 ? ": " : listed > MOST_LISTED + 1 ? ", ..., " : ", ";
        append(p, joint, csv_column_title(p, k, text));
    }
    snprintf(text, sizeof text, " (%d in all)", count);
    append(p, count > MOST_LISTED + 1 ? text : "", "");
}

void csv_describe(csv_parser *p)
{
    describe_role(p, ROLE_COEFFICIENT, "coefficients");
    describe_role(p, ROLE_SENSE, "sense");
    describe_role(p, ROLE_LOWER, "lower limit");
    describe_role(p, ROLE_UPPER, "upper limit");
    describe_role(p, ROLE_LIMIT, p->at[ROLE_SENSE] >= 0 ? "limit" : "upper limit");
    describe_role(p, ROLE_NAME, "row names");
    describe_role(p, ROLE_LABEL, "left out");
}
