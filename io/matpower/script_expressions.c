/* Precedence climbing, with MATLAB's order of operators. */
#include "io/matpower/script.h"

typedef enum precedence {
    EITHER,
    BOTH,
    OR,
    AND,
    COMPARISON,
    RANGE,
    SUM,
    PRODUCT,
    SIGN,
    POWER,
    OPERAND
} precedence;

typedef struct binary_operator {
    const char *symbol;
    precedence binds;
} binary_operator;

/* A symbol stands before any that it begins with. */
static const binary_operator OPERATORS[] = {
    {"||", EITHER},     {"&&", BOTH},       {"|", OR},          {"&", AND},         {"==", COMPARISON},
    {"~=", COMPARISON}, {"!=", COMPARISON}, {"<=", COMPARISON}, {">=", COMPARISON}, {"<", COMPARISON},
    {">", COMPARISON},  {":", RANGE},       {"+", SUM},         {"-", SUM},         {"*", PRODUCT},
    {"/", PRODUCT},     {".*", PRODUCT},    {"./", PRODUCT},    {"^", POWER},       {".^", POWER},
    {"'", POWER},       {".'", POWER}};

static const script_value *climb(script *s, precedence least);

/* Passes blanks. Between brackets, "a -b" and "a 'b'" are two elements, but "a - b" is one. */
static const binary_operator *peek_operator(script *s)
{
    scan_blanks(s);
    bool may_begin_element = s->in_brackets && text_is_blank(s->at[-1]);
    if (may_begin_element &&
        (*s->at == '\'' || ((*s->at == '+' || *s->at == '-') && !text_is_blank(s->at[1]))))
        return NULL;
    for (size_t k = 0; k < sizeof OPERATORS / sizeof *OPERATORS; k++)
        if (strncmp(s->at, OPERATORS[k].symbol, strlen(OPERATORS[k].symbol)) == 0)
            return &OPERATORS[k];
    return NULL;
}

static const script_value *marked(script *s, value_kind kind)
{
    script_value *v = value_new(s, 0, 0);
    if (v)
        v->kind = kind;
    return v;
}

/* Whether a comma follows the subscript that begins here. */
static bool has_second_subscript(const script *s)
{
    script ahead = *s;
    int64_t open = 0;
    for (; scan_blanks(&ahead), *ahead.at && open >= 0; ahead.at++) {
        if (open == 0 && *ahead.at == ',')
            return true;
        open += (strchr("([{", *ahead.at) != NULL) - (strchr(")]}", *ahead.at) != NULL);
    }
    return false;
}

static const script_value *read_argument(script *s, const script_value *indexed, int place)
{
    if (!indexed)
        return script_expression(s);
    s->end = place > 0                 ? indexed->columns
             : has_second_subscript(s) ? indexed->rows
                                       : (int)value_size(indexed);
    return scan_take(s, ":") ? marked(s, VALUE_COLON) : script_expression(s);
}

bool script_read_arguments(script *s, const script_value *indexed, script_arguments *out)
{
    bool in_brackets = s->in_brackets;
    int end = s->end;
    s->in_brackets = false;
    for (out->count = 0; !scan_take(s, ")"); out->count++) {
        if (out->count > 0 && !scan_take(s, ","))
            return scan_unexpected(s, "a comma or ')'");
        if (out->count == MOST_ARGUMENTS)
            return script_fail(s, "more than two subscripts or arguments cannot be evaluated");
        if (!(out->at[out->count] = read_argument(s, indexed, out->count)))
            return false;
    }
    s->in_brackets = in_brackets;
    s->end = end;
    return true;
}

static const script_value *read_named(script *s)
{
    char name[SCRIPT_NAME_SIZE];
    if (!scan_name(s, name))
        return NULL;
    if (s->end >= 0 && strcmp(name, "end") == 0)
        return value_scalar(s, s->end);
    const script_variable *known = script_find(s, name);
    if (!known && !script_check_function(s, name))
        return NULL;
    script_arguments arguments = {0};
    if ((*s->at == '(' || !s->in_brackets) && scan_take(s, "(") &&
        !script_read_arguments(s, known ? &known->value : NULL, &arguments))
        return NULL;
    if (!known)
        return script_call(s, name, &arguments);
    return arguments.count > 0 ? value_select(s, &known->value, &arguments) : &known->value;
}

static const script_value *read_enclosed(script *s, char opening)
{
    bool in_brackets = s->in_brackets;
    s->in_brackets = opening != '(';
    const script_value *v =
        opening == '(' ? script_expression(s) : script_matrix(s, opening == '[' ? ']' : '}');
    s->in_brackets = in_brackets;
    return v && (opening != '(' || scan_take(s, ")") || scan_unexpected(s, "')'")) ? v : NULL;
}

static const script_value *read_signed(script *s, char sign, precedence least)
{
    const script_value *v = climb(s, MAX(least, SIGN));
    if (sign == '~' || sign == '!')
        return value_combine(s, "==", v, value_scalar(s, 0));
    return value_combine(s, "*", v, value_scalar(s, sign == '-' ? -1 : 1));
}

static const script_value *read_operand(script *s, precedence least)
{
    scan_blanks(s);
    char c = *s->at;
    double x;
    if (scan_is_at_number(s))
        return scan_number(s, &x) ? value_scalar(s, x) : NULL;
    if (scan_is_at_name(s))
        return read_named(s);
    if (c == '\'' || c == '"')
        return scan_quoted(s) ? marked(s, VALUE_OPAQUE) : NULL;
    if (!c || !strchr("([{+-~!", c)) {
        scan_unexpected(s, "a number, a name or a bracket");
        return NULL;
    }
    s->at++;
    return strchr("([{", c) ? read_enclosed(s, c) : read_signed(s, c, least);
}

static const script_value *read_range(script *s, const script_value *first)
{
    const script_value *second = climb(s, SUM);
    if (second && scan_take(s, ":"))
        return value_range(s, first, second, climb(s, SUM));
    return value_range(s, first, value_scalar(s, 1), second);
}

static const script_value *climb(script *s, precedence least)
{
    if (++s->depth > SCRIPT_MOST_DEPTH) {
        script_fail(s, "the expression is nested too deeply");
        return NULL;
    }
    const script_value *v = read_operand(s, least);
    for (const binary_operator *next; v && (next = peek_operator(s)) && next->binds >= least;) {
        s->at += strlen(next->symbol);
        if (strchr(next->symbol, '\''))
            v = value_transpose(s, v);
        else if (next->binds == RANGE)
            v = read_range(s, v);
        else
            v = value_combine(s, next->symbol, v, climb(s, next->binds + 1));
    }
    s->depth--;
    return v;
}

const script_value *script_expression(script *s)
{
    return climb(s, EITHER);
}
