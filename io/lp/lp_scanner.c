#include "io/lp/lp_scanner.h"

#include <string.h>

char lp_peek(lp_scanner *scan)
{
    for (;;) {
        while (scan->at && text_is_blank(*scan->at))
            scan->at++;
        if (scan->in->status != BOXLP_OK)
            return 0;
        if (scan->at && *scan->at && *scan->at != '\\')
            return *scan->at;
        scan->line_start = true;
        if (!(scan->at = text_line(scan->in)))
            return 0;
        scan->indent = (int)strspn(scan->at, " \t");
    }
}

word lp_next_text(lp_scanner *scan)
{
    static char none[] = "the end of the file";
    word next = {none, sizeof none - 1};
    if (lp_peek(scan))
        text_word(&(char *){scan->at}, &next);
    return next;
}

void lp_move_to(lp_scanner *scan, char *end)
{
    scan->at = end;
    scan->line_start = false;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static char *skip_blanks(char *at)
{
    while (text_is_blank(*at))
        at++;
    return at;
}

static bool is_typographic_minus(const char *at)
{
    return at[0] == '\xe2' && at[1] == '\x88' && at[2] == '\x92';
}

/* Whether the parenthesis that opens here closes before any blank or relation. */
static bool closes(const char *at)
{
    for (int depth = 0, room = TEXT_LONGEST_NAME;
         room > 0 && (unsigned char)*at > ' ' && !strchr("<>=\\", *at); at++, room--) {
        depth += (*at == '(') - (*at == ')');
        if (depth == 0)
            return true;
    }
    return false;
}

/* Within square brackets, as in x[-1,a+b], and within parentheses after its start, as in p(NO-1), a name may
 * hold operators. */
static word name_at(char *start)
{
    char *at = start;
    if (is_digit(*at) || *at == '.' || *at == '[' || *at == ';')
        return (word){start, 0};
    for (int brackets = 0, parentheses = 0; (unsigned char)*at > ' ' && *at != '\\'; at++) {
        if (brackets == 0 && parentheses == 0 && (strchr("+-<>=:*^]", *at) || is_typographic_minus(at)))
            break;
        brackets += (*at == '[') - (*at == ']');
        if (*at == '(' && (parentheses > 0 || (at > start && closes(at))))
            parentheses++;
        parentheses -= *at == ')' && parentheses > 0;
    }
    return (word){start, (int)(at - start)};
}

lp_section lp_heading(lp_scanner *scan, char **end)
{
    static const struct {
        const char *first, *second;
        lp_section section;
    } headings[] = {{"min minimize minimise minimum", NULL, LP_MINIMISE},
                    {"max maximize maximise maximum", NULL, LP_MAXIMISE},
                    {"st s.t. st. s.t", NULL, LP_CONSTRAINTS},
                    {"subject such lazy", "to that constraints", LP_CONSTRAINTS},
                    {"bounds bound", NULL, LP_BOUNDS},
                    {"general user", "constraints cuts", LP_NONLINEAR},
                    {"general generals gen integer integers int", NULL, LP_GENERAL},
                    {"binary binaries bin", NULL, LP_BINARY},
                    {"semi semis sos pwlobj", NULL, LP_NONLINEAR},
                    {"end", NULL, LP_END}};
    if (!lp_peek(scan))
        return LP_NO_HEADING;
    word first = name_at(scan->at), second = name_at(skip_blanks(first.text + first.length));
    for (size_t k = 0; first.length > 1 && k < sizeof headings / sizeof *headings; k++) {
        if (!word_among(first, headings[k].first) ||
            (headings[k].second && !word_among(second, headings[k].second)))
            continue;
        word last = headings[k].second ? second : first;
        *end = last.text + last.length;
        if (**end == '-' && word_is(first, "semi"))
            *end += 1 + name_at(*end + 1).length;
        /* What goes on like a label or a bound is no heading; but a heading may end its line with a colon. */
        char *next = skip_blanks(*end);
        bool is_sense = headings[k].section <= LP_MAXIMISE;
        if (*next == ':' && (is_sense || headings[k].second || !*skip_blanks(next + 1)))
            *end = next + 1;
        else if (*next && (strchr(headings[k].section <= LP_CONSTRAINTS ? ":<>=" : ":<>=+-", *next) ||
                           word_is(name_at(next), "free")))
            return LP_NO_HEADING;
        return headings[k].section;
    }
    return LP_NO_HEADING;
}

bool lp_take_label(lp_scanner *scan, word *out)
{
    if (!lp_peek(scan))
        return false;
    size_t length = strcspn(scan->at, " \t:<>=\\");
    if (scan->at[length] == ':') { /* which may belong to a name, as in p(12:00) */
        size_t name = (size_t)name_at(scan->at).length;
        length = name > length ? name : length;
    }
    char *colon = skip_blanks(scan->at + length);
    if (*colon != ':')
        return false;
    *out = (word){scan->at, (int)length};
    lp_move_to(scan, colon + 1);
    return true;
}

bool lp_take_name(lp_scanner *scan, word *out)
{
    if (!lp_peek(scan) || (*out = name_at(scan->at)).length == 0)
        return false;
    lp_move_to(scan, out->text + out->length);
    return true;
}

bool lp_take_keyword(lp_scanner *scan, const char *keywords)
{
    word taken;
    return lp_peek(scan) && word_among(name_at(scan->at), keywords) && lp_take_name(scan, &taken);
}

bool lp_take_digits(lp_scanner *scan, word *out)
{
    char first = lp_peek(scan), *at = scan->at;
    if (!is_digit(first) && first != '.')
        return false;
    /* A comma is taken too, so that 1,5 is refused and not read as 1 times ",5". */
    for (int part = 0; part < 2; part++) {
        while (is_digit(*at) || *at == '.' || *at == ',' || (*at == '/' && is_digit(at[1])))
            at++;
        int sign = *at && (at[1] == '+' || at[1] == '-');
        if (part == 0 && (*at == 'e' || *at == 'E') && is_digit(at[1 + sign]))
            at += 1 + sign;
    }
    *out = (word){scan->at, (int)(at - scan->at)};
    lp_move_to(scan, at);
    return true;
}

int lp_take_signs(lp_scanner *scan)
{
    int sign = 0;
    for (char c; (c = lp_peek(scan)) && (c == '+' || c == '-' || is_typographic_minus(scan->at));) {
        sign = (sign ? sign : 1) * (c == '+' ? 1 : -1);
        lp_move_to(scan, scan->at + (c == '+' || c == '-' ? 1 : 3));
    }
    return sign;
}

lp_relation lp_take_relation(lp_scanner *scan)
{
    static const struct {
        const char *text;
        lp_relation relation;
    } spellings[] = {{"<=", LP_AT_MOST}, {"=<", LP_AT_MOST}, {">=", LP_AT_LEAST}, {"=>", LP_AT_LEAST},
                     {"==", LP_EQUAL},   {"<", LP_AT_MOST},  {">", LP_AT_LEAST},  {"=", LP_EQUAL}};
    char first = lp_peek(scan);
    for (size_t k = 0; k < sizeof spellings / sizeof *spellings; k++) {
        const char *text = spellings[k].text;
        if (first == text[0] && (!text[1] || scan->at[1] == text[1])) {
            lp_move_to(scan, scan->at + strlen(text));
            return spellings[k].relation;
        }
    }
    return LP_NO_RELATION;
}
