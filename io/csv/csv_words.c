#include "io/csv/csv_words.h"

#include "io/csv/csv_cells.h"

#include <string.h>

enum { LONGEST_HEADING = 64, MOST_PARTS = 8 };

typedef struct vocabulary {
    csv_heading heading;
    const char *words;
} vocabulary;

/* Whole headings, with their parts joined. */
static const vocabulary WHOLE[] = {
    {HEADS_LIMIT, "b rhs limit ram righthandside rhsvalue remainingavailablemargin"},
    {HEADS_LOWER, "lower lb lowerbound lowerlimit rowlower rowlb"},
    {HEADS_UPPER, "upper ub upperbound upperlimit rowupper rowub"},
    {HEADS_MIN, "min minimum atleast"},
    {HEADS_MAX, "max maximum atmost"},
    {HEADS_SENSE, "sense senses sign relation rel operator op comparison comparator"},
    {HEADS_KIND, "type kind dir direction constrainttype rowtype constdir inequality ineq"},
    {HEADS_NAME, "name names row rows rowname rownames constraint constraints label id no nr"},
    {HEADS_INDEX, "index idx"},
    {HEADS_KEY,
     "line branch cb co cbco cne cnec contingency outage element criticalbranch criticaloutage from to "
     "frombus tobus bus node zone number num key"},
    {HEADS_TIME, "date datetime datetimeutc timestamp timestep mtu hour year period snapshot scenario"},
    {HEADS_NOTE, "note notes comment comments remark remarks description source memo unit units"},
    {HEADS_DERIVED, "lhs lefthandside total totals used sumproduct fmax frm fref imax"},
    {HEADS_CAPACITY, "capacity cap bound bounds limits rating margin budget available availability"},
    {HEADS_LOW, "l lo low bl"},
    {HEADS_HIGH, "u up hi high bu"},
    {HEADS_RESULT, "slack dual shadowprice price marginal activity value weight cost active binding"},
};

/* Any part of a longer heading. */
static const vocabulary PARTS[] = {
    {HEADS_LIKE_LOWER, "lower lb min minimum"},
    {HEADS_LIKE_UPPER, "upper ub max maximum rhs limit ram bound capacity"},
};

typedef struct heading_parts {
    word part[MOST_PARTS];
    int count, length;
    bool has_lone_letter;
    char joined[LONGEST_HEADING];
} heading_parts;

static bool is_lower(char c)
{
    return c >= 'a' && c <= 'z';
}

static bool is_upper(char c)
{
    return c >= 'A' && c <= 'Z';
}

/* "RAM [MW]" and "limit (kg)" have a unit; b[1] and b(1) have an index. */
static word without_unit(word heading)
{
    for (int k = 1; k + 1 < heading.length && strchr(")]", heading.text[heading.length - 1]); k++) {
        bool opens = heading.text[k] == '(' || heading.text[k] == '[';
        bool spaced = heading.text[k - 1] == ' ';
        if (opens && (spaced || (k > 2 && (is_lower(heading.text[k + 1]) || is_upper(heading.text[k + 1])))))
            return word_trim((word){heading.text, k});
    }
    return heading;
}

/* At separators, and where a capital follows a small letter. */
static void split_heading(word heading, heading_parts *out)
{
    heading = without_unit(heading);
    *out = (heading_parts){0};
    bool inside = false;
    for (int k = 0; k < heading.length && out->length < LONGEST_HEADING; k++) {
        char c = heading.text[k];
        if (strchr(" _.-:", c) || (c == '#' && k == 0)) {
            inside = false;
            continue;
        }
        if ((!inside || (is_upper(c) && is_lower(heading.text[k - 1]))) && out->count < MOST_PARTS)
            out->part[out->count++] = (word){out->joined + out->length, 0};
        inside = true;
        out->joined[out->length++] = c;
        out->part[out->count - 1].length++;
    }
    for (int k = 0; k < out->count; k++)
        out->has_lone_letter |= out->count > 1 && out->part[k].length == 1;
}

/* The current i_d is no id. */
static bool is_among(heading_parts *parts, const char *keywords)
{
    return !parts->has_lone_letter && word_among((word){parts->joined, parts->length}, keywords);
}

bool csv_heading_among(word heading, const char *keywords)
{
    heading_parts parts;
    split_heading(heading, &parts);
    return is_among(&parts, keywords);
}

static bool begins_with(word w, const char *start)
{
    int length = (int)strlen(start);
    return w.length >= length && word_is((word){w.text, length}, start);
}

static csv_heading classify_parts(heading_parts *parts)
{
    for (size_t k = 0; k < sizeof WHOLE / sizeof *WHOLE; k++)
        if (is_among(parts, WHOLE[k].words))
            return WHOLE[k].heading;
    if (parts->count < 2)
        return HEADS_OTHER;
    if (word_among(parts->part[parts->count - 1], "name id label"))
        return HEADS_NAME;
    for (size_t k = 0; k < sizeof PARTS / sizeof *PARTS; k++)
        for (int at = 0; at < parts->count; at++)
            if (word_among(parts->part[at], PARTS[k].words))
                return PARTS[k].heading;
    return HEADS_OTHER;
}

csv_heading csv_classify(word heading)
{
    if (heading.length == 0 || begins_with(heading, "unnamed: ") || begins_with(heading, "...") ||
        word_among(heading, "# level_0 x.1 __index_level_0__"))
        return HEADS_INDEX;
    if (heading.text[0] == '\'' || (heading.length == 2 && memcmp(heading.text, "NO", 2) == 0)) /* Norway */
        return HEADS_OTHER;
    if (begins_with(heading, "ptdf"))
        return HEADS_PTDF;
    if (word_is(heading, "b_ub")) /* SciPy's name */
        return HEADS_LIMIT;
    heading_parts parts;
    split_heading(heading, &parts);
    return classify_parts(&parts);
}

csv_sense csv_sense_of(word cell, bool words)
{
    static const char *const signs[] = {"", "<= =< < \xe2\x89\xa4 \xe2\xa9\xbd",
                                        ">= => > \xe2\x89\xa5 \xe2\xa9\xbe", "= =="};
    static const char *const names[] = {"", "l le leq lte less lessequal lessthan atmost max upper",
                                        "g ge geq gte greater greaterequal greaterthan atleast min lower",
                                        "e eq equal equals equalto equality exactly"};
    cell = csv_unguarded(cell);
    for (csv_sense sense = SENSE_AT_MOST; sense <= SENSE_EQUAL; sense++)
        if (word_among(cell, signs[sense]) || (words && csv_heading_among(cell, names[sense])))
            return sense;
    return SENSE_UNKNOWN;
}

bool csv_is_missing(word cell)
{
    return word_among(cell, "nan -nan na n/a <na> null none missing");
}

bool csv_is_error(word cell)
{
    if (cell.length < 3 || memchr(cell.text, ' ', (size_t)cell.length))
        return false;
    char last = cell.text[cell.length - 1];
    bool too_narrow = cell.text[1] == '#' && last == '#';
    return begins_with(cell, "err:5") ||
           (cell.text[0] == '#' &&
            (last == '!' || last == '?' || too_narrow ||
             word_among(cell,
                        "#n/a #n/b #n/d #n/v #nv #i/t #na #div/0 #ref #value #num #name #error #getting_data "
                        "#\xd0\x9d/\xd0\x94")));
}

bool csv_is_numeric(word cell)
{
    return csv_is_number(cell) || csv_is_missing(cell) || csv_is_error(cell);
}

word csv_unguarded(word cell)
{
    bool guarded = cell.length > 1 && cell.text[0] == '\'' && strchr("=+-@'", cell.text[1]);
    return (word){cell.text + guarded, cell.length - guarded};
}
