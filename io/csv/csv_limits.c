/* Which columns of a table hold the limits and the senses. */
#include "io/csv/csv_roles.h"
#include "kernels/memory.h"

static bool is_open(const csv_parser *p, int k, csv_heading heading)
{
    return p->columns[k].role == ROLE_OPEN && p->columns[k].heading == heading;
}

/* The first open column with this heading after column k, or -1. */
static int next_open(const csv_parser *p, csv_heading heading, int k)
{
    while (++k < p->width)
        if (is_open(p, k, heading))
            return k;
    return -1;
}

static bool has_limit(const csv_parser *p)
{
    return has(p, ROLE_LIMIT) || has(p, ROLE_LOWER) || has(p, ROLE_UPPER);
}

static bool refuse_limits(csv_parser *p, int first, int second)
{
    char one[CSV_TITLE_SIZE], other[CSV_TITLE_SIZE];
    return text_fail(p->in,
                     "either %s or %s may be the limit; name it with --csv-limit NAME, or a lower and an "
                     "upper one with --csv-limit LOWER,UPPER",
                     csv_column_title(p, MIN(first, second), one),
                     csv_column_title(p, MAX(first, second), other));
}

static bool find_sense(csv_parser *p)
{
    char title[CSV_TITLE_SIZE];
    p->in->line = p->first_line;
    for (int k = 0; k < p->width; k++) {
        csv_heading heading = p->columns[k].heading;
        bool may_spell = !p->is_flow_based && (heading == HEADS_KIND || (heading == HEADS_OTHER && k > 0) ||
                                               (p->header.count == 0 && k > 0 && holds_number(p, k - 1)));
        bool is_sense =
            (heading == HEADS_SENSE && (!p->is_flow_based || word_is(heading_at(p, k), "sense"))) ||
            (heading != HEADS_NAME && csv_sense_of(value_at(p, k), may_spell));
        if (p->columns[k].role != ROLE_OPEN || !is_sense)
            continue;
        if (has(p, ROLE_SENSE))
            return text_fail(p->in,
                             "%s is a second column of senses; give it to --csv-names if it holds labels",
                             csv_column_title(p, k, title));
        give(p, k, ROLE_SENSE);
    }
    return true;
}

/* Among the variables a, b and c, b is no limit. */
static void demote_variable_b(csv_parser *p)
{
    bool has_a = false;
    for (int k = 0; k < p->width; k++)
        has_a |= word_is(heading_at(p, k), "a");
    for (int k = 0; has_a && k < p->width - 1; k++)
        if (word_is(heading_at(p, k), "b"))
            p->columns[k].heading =
                k > 0 && word_is(heading_at(p, k - 1), "a") ? HEADS_OTHER : HEADS_LIKE_UPPER;
}

/* Gives the role to the one column with either heading, if there is one. */
static bool give_unique(csv_parser *p, csv_heading heading, csv_heading synonym, csv_role role)
{
    for (int k = 0; k < p->width; k++) {
        if (!is_open(p, k, heading) && !is_open(p, k, synonym))
            continue;
        if (has(p, role))
            return refuse_limits(p, p->at[role], k);
        give(p, k, role);
    }
    return true;
}

static bool find_headed_limits(csv_parser *p)
{
    if (!give_unique(p, HEADS_LIMIT, HEADS_LIMIT, ROLE_LIMIT) ||
        !give_unique(p, HEADS_LOWER, HEADS_MIN, ROLE_LOWER) ||
        !give_unique(p, HEADS_UPPER, HEADS_MAX, ROLE_UPPER))
        return false;
    int limit = p->at[ROLE_LIMIT], lower = p->at[ROLE_LOWER];
    if (limit >= 0 && has(p, ROLE_UPPER))
        return refuse_limits(p, limit, p->at[ROLE_UPPER]);
    if (lower < 0 || has(p, ROLE_UPPER))
        return true;
    /* A lower limit alone must not turn the upper one, under a less plain heading, into a coefficient. */
    for (int k = 0; limit < 0 && k < p->width; k++)
        if (is_open(p, k, HEADS_CAPACITY) || is_open(p, k, HEADS_LIKE_UPPER) || is_open(p, k, HEADS_HIGH) ||
            (k > lower && lower > 1 && is_open(p, k, HEADS_OTHER) && holds_number(p, k)))
            return refuse_limits(p, lower, k);
    return limit < 0 || p->columns[lower].heading == HEADS_LOWER || refuse_limits(p, lower, limit);
}

/* The last open column before column k that may be a limit, or -1. */
static int previous_number(const csv_parser *p, int k)
{
    while (--k >= 0) {
        csv_heading heading = p->columns[k].heading;
        bool is_label =
            heading == HEADS_NAME || heading == HEADS_NOTE || (heading == HEADS_INDEX && p->header.count > 0);
        if (p->columns[k].role == ROLE_OPEN && !is_label && (holds_number(p, k) || p->header.count == 0))
            return k;
    }
    return -1;
}

/* Headings such as min_flow and max_flow, or l and u, count only as a pair at the end. */
static bool find_limit_pair(csv_parser *p, int last)
{
    int before = previous_number(p, last);
    if (before < 0 || !((is_open(p, before, HEADS_LIKE_LOWER) && is_open(p, last, HEADS_LIKE_UPPER)) ||
                        (is_open(p, before, HEADS_LOW) && is_open(p, last, HEADS_HIGH))))
        return false;
    give(p, before, ROLE_LOWER);
    give(p, last, ROLE_UPPER);
    return true;
}

/* A column before the last that looks as much like a limit, or -1. */
static int rival_of(const csv_parser *p, int last)
{
    bool has_high = next_open(p, HEADS_HIGH, -1) >= 0;
    int before = previous_number(p, last), sense = p->at[ROLE_SENSE];
    if (before > sense && sense >= 0 && previous_number(p, sense) >= 0)
        return before;
    if (*p->options->columns && before > p->at[ROLE_COEFFICIENT])
        return before;
    for (int k = 0; k < last; k++)
        if (holds_number(p, k) && (is_open(p, k, HEADS_CAPACITY) || is_open(p, k, HEADS_LIKE_LOWER) ||
                                   is_open(p, k, HEADS_LIKE_UPPER) || (has_high && is_open(p, k, HEADS_LOW))))
            return k;
    return -1;
}

/* Without a plain heading, the limit is a lone column headed like a capacity, or else the last of numbers. */
static bool guess_limit(csv_parser *p)
{
    char title[CSV_TITLE_SIZE];
    int last = previous_number(p, p->width), capacity = next_open(p, HEADS_CAPACITY, -1);
    if (last < 0)
        return text_fail(p->in, "no column is left for the limit; name it with --csv-limit");
    if (find_limit_pair(p, last))
        return true;
    csv_heading heading = p->columns[last].heading;
    if (capacity >= 0 && capacity < last && next_open(p, HEADS_CAPACITY, capacity) < 0 &&
        (heading == HEADS_OTHER || heading == HEADS_PTDF)) {
        give(p, capacity, ROLE_LIMIT);
        text_warn(p->in, "%s is taken as the limit, though it is not last; --csv-limit names another",
                  csv_column_title(p, capacity, title));
        int rival = rival_of(p, last);
        return rival < 0 || refuse_limits(p, capacity, rival);
    }
    if (rival_of(p, last) >= 0)
        return refuse_limits(p, rival_of(p, last), last);
    if (heading == HEADS_PTDF || heading == HEADS_LIKE_LOWER || heading == HEADS_KEY ||
        heading == HEADS_TIME || heading == HEADS_KIND)
        return text_fail(p->in,
                         "no heading shows the limit, and %s seems to be no upper one; name it with "
                         "--csv-limit",
                         csv_column_title(p, last, title));
    give(p, last, ROLE_LIMIT);
    return true;
}

/* Between spaces, a title such as "Upper limit table" looks like a header. */
static bool check_prose(csv_parser *p)
{
    int limit = MAX(p->at[ROLE_LIMIT], MAX(p->at[ROLE_LOWER], p->at[ROLE_UPPER]));
    bool is_sure = limit == p->width - 1 || p->header.first_quoted ||
                   (has(p, ROLE_LOWER) && has(p, ROLE_UPPER)) ||
                   word_among(heading_at(p, limit), "b rhs ram");
    return p->delimiter != ' ' || is_sure ||
           text_fail(p->in, "this line may be a header or a title; name the limit with --csv-limit, or say "
                            "--csv-header no");
}

static bool complete_flagged_limit(csv_parser *p)
{
    int limit = p->at[ROLE_LIMIT];
    if (limit < 0)
        return true;
    if (p->columns[limit].heading == HEADS_LOWER || p->columns[limit].heading == HEADS_MIN) {
        p->at[ROLE_LIMIT] = -1;
        give(p, limit, ROLE_LOWER);
        return true;
    }
    return p->is_flow_based ||
           give_unique(p, HEADS_LOWER, p->columns[limit].heading == HEADS_MAX ? HEADS_MIN : HEADS_LOWER,
                       ROLE_LOWER);
}

static bool find_limits(csv_parser *p)
{
    p->in->line = p->header_line;
    if (has_limit(p))
        return complete_flagged_limit(p);
    for (int k = 0; p->is_flow_based && k < p->width; k++) {
        if (!is_open(p, k, HEADS_LIMIT) || !csv_heading_among(heading_at(p, k), RAM_HEADINGS))
            continue;
        if (has(p, ROLE_LIMIT))
            return refuse_limits(p, p->at[ROLE_LIMIT], k);
        give(p, k, ROLE_LIMIT);
    }
    return has_limit(p) || (find_headed_limits(p) && (has_limit(p) || guess_limit(p)) && check_prose(p));
}

static bool check_sense(csv_parser *p)
{
    if (has(p, ROLE_SENSE) && (has(p, ROLE_LOWER) || has(p, ROLE_UPPER)))
        return text_fail(p->in,
                         "a column of senses goes with one limit, not with lower and upper ones; name it "
                         "with --csv-limit, or give the senses to --csv-names");
    if (has(p, ROLE_LOWER) && has(p, ROLE_LIMIT)) {
        give(p, p->at[ROLE_LIMIT], ROLE_UPPER);
        p->at[ROLE_LIMIT] = -1;
    }
    return true;
}

bool csv_find_limits(csv_parser *p)
{
    demote_variable_b(p);
    return find_sense(p) && find_limits(p) && check_sense(p);
}
