#include "io/csv/csv_cells.h"

#include "kernels/memory.h"

#include <stdlib.h>

/* Of a no-break or thin space in UTF-8 or Latin-1; 0 for anything else. */
static int wide_space_length(const char *at, const char *end)
{
    if (end - at >= 2 && memcmp(at, "\xc2\xa0", 2) == 0)
        return 2;
    if (end - at >= 3 && (memcmp(at, "\xe2\x80\xaf", 3) == 0 || memcmp(at, "\xe2\x80\x89", 3) == 0))
        return 3;
    return at < end && *at == '\xa0';
}

static word trim(word cell)
{
    cell = word_trim(cell);
    for (int n; (n = wide_space_length(cell.text, cell.text + cell.length)) > 0;)
        cell = word_trim((word){cell.text + n, cell.length - n});
    while (cell.length >= 2 && memcmp(cell.text + cell.length - 2, "\xc2\xa0", 2) == 0)
        cell = word_trim((word){cell.text, cell.length - 2});
    return cell;
}

static bool ends_cell(char c, char delimiter)
{
    return !c || c == delimiter || (delimiter == ' ' && text_is_blank(c));
}

static const char *copy_cell(const char *at, char delimiter, char **out)
{
    while (text_is_blank(*at) && (*at != delimiter || delimiter == ' '))
        at++;
    if (*at == '"') {
        for (at++; *at && (*at != '"' || *++at == '"'); at++)
            *(*out)++ = *at;
    }
    while (!ends_cell(*at, delimiter))
        *(*out)++ = *at++;
    return at;
}

bool csv_split(const char *line, char delimiter, csv_cells *out)
{
    if (!RESERVE(out->text, out->text_capacity, (int64_t)strlen(line) + 1))
        return false;
    char *end = out->text;
    out->count = 0;
    out->first_quoted = *line == '"';
    for (int k = 0;; k++, line++) {
        if (k >= out->capacity && !RESERVE(out->at, out->capacity, k + 1))
            return false;
        char *start = end;
        line = copy_cell(line, delimiter, &end);
        out->at[k] = trim((word){start, (int)(end - start)});
        if (out->at[k].length > 0)
            out->count = k + 1;
        out->total = k + 1;
        if (!*line)
            return true;
    }
}

bool csv_prepend_empty(csv_cells *cells)
{
    if (!RESERVE(cells->at, cells->capacity, cells->count + 1))
        return false;
    memmove(cells->at + 1, cells->at, (size_t)cells->count++ * sizeof *cells->at);
    cells->at[0].length = 0;
    return true;
}

void csv_cells_release(csv_cells *cells)
{
    free(cells->at);
    free(cells->text);
    *cells = (csv_cells){0};
}

static int count_digits(const char *at, const char *end)
{
    int count = 0;
    while (at + count < end && at[count] >= '0' && at[count] <= '9')
        count++;
    return count;
}

static int separator_length(const char *at, const char *end)
{
    return at < end && strchr(".,' ", *at) ? 1 : wide_space_length(at, end);
}

/* Where a whole part such as 1,234,567 ends; `digits` itself if it is not grouped. */
static const char *grouped_end(const char *digits, const char *end, char *separator, int *groups)
{
    int lead = count_digits(digits, end);
    const char *at = digits + lead;
    *groups = 0;
    *separator = (char)(at < end ? *at : 0);
    for (int n; lead >= 1 && lead <= 3 && *digits != '0' && (n = separator_length(at, end)) > 0 &&
                *at == *separator && count_digits(at + n, end) == 3;
         at += n + 3)
        ++*groups;
    return *groups > 0 ? at : digits;
}

int csv_plain_number(word cell, char *plain, csv_marks *marks)
{
    const char *at = cell.text, *end = at + cell.length, *digits = at;
    while (digits < end && (*digits < '0' || *digits > '9') && *digits != '.' && *digits != ',')
        digits++;
    char separator;
    int groups, length = 0;
    const char *whole_end = grouped_end(digits, end, &separator, &groups);
    bool is_mark = groups > 0 && (separator == '.' || separator == ',');
    *marks = (csv_marks){0};
    if (is_mark && groups == 1 && (whole_end == end || (*whole_end != '.' && *whole_end != ','))) {
        marks->doubtful = whole_end == end;
        whole_end = digits;
    } else if (is_mark) {
        marks->decimal = separator == '.' ? ',' : '.';
    }
    for (; at < end; at++) {
        bool mark = *at == '.' || *at == ',';
        if (at >= digits && at < whole_end && (*at < '0' || *at > '9'))
            continue;
        if (mark && !marks->decimal)
            marks->decimal = *at;
        plain[length++] = (char)(!mark ? *at : *at == marks->decimal ? '.' : ',');
    }
    return length;
}

bool csv_is_number(word cell)
{
    char plain[NUMBER_MOST_CHARACTERS];
    csv_marks marks;
    number x = PLAIN(0);
    return cell.length <= NUMBER_MOST_CHARACTERS &&
           !number_parse(plain, csv_plain_number(cell, plain, &marks), &x);
}

bool csv_is_whole(word cell)
{
    int sign = cell.length > 1 && (*cell.text == '-' || *cell.text == '+');
    return cell.length > 0 && count_digits(cell.text + sign, cell.text + cell.length) == cell.length - sign;
}

bool csv_is_whole_float(word cell)
{
    return cell.length > 2 && word_among((word){cell.text + cell.length - 2, 2}, ".0 ,0") &&
           csv_is_whole((word){cell.text, cell.length - 2});
}
