/* The columns that the options csv-limit, csv-names and csv-columns pick. Each is a list between commas of
 * headings, numbers from 1, ranges of numbers, and patterns with * and ?. A heading goes before the others.
 */
#include "io/csv/csv_parser.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Takes an item off the list, up to a comma outside brackets. False if none is left. */
static bool next_item(const char **list, char item[OPTION_TEXT_SIZE])
{
    const char *at = *list;
    if (!at)
        return false;
    for (int depth = 0; *at && (*at != ',' || depth > 0); at++)
        depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
    word text = word_trim((word){(char *)*list, (int)(at - *list)});
    snprintf(item, OPTION_TEXT_SIZE, "%.*s", text.length, text.text);
    *list = *at ? at + 1 : NULL;
    return true;
}

typedef enum match_kind { MATCH_EXACT, MATCH_ANY_CASE, MATCH_NUMBER, MATCH_PATTERN, MATCH_KINDS } match_kind;

static bool in_range(const char *item, int k)
{
    char *end;
    long first = strtol(item, &end, 10), last = *end == '-' ? strtol(end + 1, &end, 10) : first;
    return !*end && first >= 1 && first <= k + 1 && k + 1 <= last;
}

static bool matches(const char *item, match_kind kind, const csv_cells *header, int k)
{
    char heading[OPTION_TEXT_SIZE];
    word cell = csv_cell(header, k);
    if (kind == MATCH_NUMBER)
        return in_range(item, k);
    if (cell.length == 0 || cell.length >= OPTION_TEXT_SIZE)
        return false;
    snprintf(heading, sizeof heading, "%.*s", cell.length, cell.text);
    if (kind == MATCH_PATTERN)
        return fnmatch(item, heading, FNM_CASEFOLD) == 0;
    return (kind == MATCH_EXACT ? strcmp : strcasecmp)(item, heading) == 0;
}

bool csv_flags_fit(const table_options *options, const csv_cells *line)
{
    const char *lists[] = {options->limit, options->names, options->columns};
    char item[OPTION_TEXT_SIZE];
    for (int which = 0; which < 3; which++)
        while (next_item(&lists[which], item))
            for (int k = 0; *item && k < line->count; k++)
                if (!csv_is_number(line->at[k]) &&
                    (matches(item, MATCH_ANY_CASE, line, k) || matches(item, MATCH_PATTERN, line, k)))
                    return true;
    return false;
}

/* So that * leaves the limit and the names alone. */
static bool has_own_role(const csv_column *column)
{
    return column->heading != HEADS_OTHER && column->heading <= HEADS_INDEX;
}

/* Returns how many columns fit, or -1 after a failure. */
static int assign_matches(csv_parser *p, const char *item, match_kind kind, csv_role role)
{
    int count = 0;
    char title[CSV_TITLE_SIZE];
    for (int k = 0; k < p->width; k++) {
        csv_column *column = &p->columns[k];
        if (!matches(item, kind, &p->header, k))
            continue;
        count++;
        if (kind == MATCH_PATTERN && role == ROLE_COEFFICIENT && (column->role || has_own_role(column))) {
            column->wanted = true;
        } else if (column->role && column->role != role) {
            text_fail(p->in, "the --csv flags give %s two roles", csv_column_title(p, k, title));
            return -1;
        } else {
            column->role = role;
        }
    }
    return count;
}

static bool assign(csv_parser *p, const char *flag, const char *item, csv_role role)
{
    int count = 0;
    for (match_kind kind = MATCH_EXACT; *item && count == 0 && kind < MATCH_KINDS; kind++)
        count = assign_matches(p, item, kind, role);
    if (count > 1 && role != ROLE_COEFFICIENT && role != ROLE_NAME)
        return text_fail(p->in, "--%s: %d columns fit '%s'; give the number of one", flag, count, item);
    return count > 0 || !*item || text_fail(p->in, "--%s: no column fits '%s'", flag, item);
}

static bool assign_list(csv_parser *p, const char *flag, const char *list, csv_role role)
{
    for (char item[OPTION_TEXT_SIZE]; next_item(&list, item);)
        if (!assign(p, flag, item, role))
            return false;
    return true;
}

static bool assign_limits(csv_parser *p)
{
    const char *list = p->options->limit;
    char first[OPTION_TEXT_SIZE], second[OPTION_TEXT_SIZE];
    next_item(&list, first);
    if (!next_item(&list, second))
        return assign(p, "csv-limit", first, ROLE_LIMIT);
    if (list)
        return text_fail(p->in, "--csv-limit takes one column, or two as LOWER,UPPER");
    return assign(p, "csv-limit", first, ROLE_LOWER) && assign(p, "csv-limit", second, ROLE_UPPER);
}

bool csv_apply_flags(csv_parser *p)
{
    return assign_limits(p) && assign_list(p, "csv-names", p->options->names, ROLE_NAME) &&
           assign_list(p, "csv-columns", p->options->columns, ROLE_COEFFICIENT);
}
