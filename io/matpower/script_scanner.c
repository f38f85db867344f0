#include "io/matpower/script.h"

#define BLANKS " \t\r\f\v"
#define DIGITS "0123456789"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static bool is_in_name(char c)
{
    return is_letter(c) || is_digit(c) || c == '_';
}

/* Whether the line that starts here holds only %{ or %}, whichever `brace` is. */
static bool is_block_mark(const char *line, char brace)
{
    line += strspn(line, BLANKS);
    return (*line == '%' || *line == '#') && line[1] == brace && line[2 + strspn(line + 2, BLANKS)] == '\n';
}

/* Leaves the end of the comment's last line. The text begins with a newline, so each line follows one. */
static void pass_comment(script *s)
{
    const char *line = s->at;
    while (line[-1] != '\n')
        line--;
    for (int open = 0;; s->line++) {
        open += is_block_mark(line, '{') - (open > 0 && is_block_mark(line, '}'));
        s->at = strchrnul(line, '\n');
        line = s->at + 1;
        if (open == 0 || !*line)
            return;
    }
}

void scan_blanks(script *s)
{
    for (;;) {
        s->at += strspn(s->at, BLANKS);
        if (*s->at == '%' || *s->at == '#')
            pass_comment(s);
        if (strncmp(s->at, "...", 3) != 0)
            return;
        s->at = strchrnul(s->at, '\n') + 1;
        s->line++;
    }
}

bool scan_take(script *s, const char *symbol)
{
    size_t length = strlen(symbol);
    scan_blanks(s);
    if (strncmp(s->at, symbol, length) != 0)
        return false;
    s->at += length;
    return true;
}

bool scan_unexpected(script *s, const char *wanted)
{
    word found = {(char *)s->at, (int)strcspn(s->at, "\n" BLANKS)};
    if (found.length > 0)
        return script_fail(s, "expected %s, not '%.*s'", wanted, SHOWN(found));
    s->line -= !*s->at;
    return script_fail(s, "expected %s, but the %s ends", wanted, *s->at ? "line" : "file");
}

bool scan_is_at_name(const script *s)
{
    return is_letter(*s->at);
}

bool scan_is_at_number(const script *s)
{
    return is_digit(s->at[*s->at == '.']);
}

bool scan_name(script *s, char name[SCRIPT_NAME_SIZE])
{
    scan_blanks(s);
    if (!scan_is_at_name(s))
        return scan_unexpected(s, "a name");
    int length = 0;
    for (; is_in_name(*s->at) || (*s->at == '.' && is_letter(s->at[1])); s->at++) {
        if (length + 1 == SCRIPT_NAME_SIZE)
            return script_fail(s, "the name '%.60s...' is longer than the %d bytes allowed", name, length);
        name[length++] = *s->at;
    }
    name[length] = 0;
    return true;
}

bool scan_number(script *s, double *out)
{
    const char *end = s->at + strspn(s->at, DIGITS);
    bool dot_begins_operator = *end == '.' && (strchr("*/^'", end[1]) || strncmp(end, "...", 3) == 0);
    if (*end == '.' && !dot_begins_operator)
        end += 1 + strspn(end + 1, DIGITS);
    if (*end == 'e' || *end == 'E')
        end += 1 + (end[1] == '+' || end[1] == '-');
    while (is_in_name(*end) || (*end == '.' && is_digit(end[1])))
        end++;
    word spelling = {(char *)s->at, (int)(end - s->at)};
    number x = PLAIN(0);
    const char *fault = number_parse(spelling.text, spelling.length, &x);
    s->at = end;
    *out = x.value;
    return !fault || script_fail(s, "'%.*s' %s", SHOWN(spelling), fault);
}

bool scan_quoted(script *s)
{
    char quote = *s->at;
    while (*s->at == quote) { /* a doubled quote stands for one */
        s->at += 1 + strcspn(s->at + 1, (char[]){quote, '\n', 0});
        if (*s->at != quote)
            return script_fail(s, "the text that begins with %c is not closed on its line", quote);
        s->at++;
    }
    return true;
}

bool scan_past_statement(script *s)
{
    for (int64_t open = 0;;) {
        scan_blanks(s);
        char c = *s->at;
        if (!c || (open <= 0 && strchr("\n;,", c)))
            return true;
        bool transposes = is_in_name(s->at[-1]) || strchr(")]}.'", s->at[-1]);
        if (c == '"' || (c == '\'' && !transposes)) {
            if (!scan_quoted(s))
                return false;
            continue;
        }
        open += (strchr("([{", c) != NULL) - (strchr(")]}", c) != NULL);
        s->line += c == '\n';
        s->at++;
    }
}
