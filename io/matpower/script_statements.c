/* The function's header, assignments and `if` blocks. */
#include "io/matpower/script.h"

#define BLOCK_OPENERS "if for parfor while switch try do unwind_protect"
#define BLOCK_ENDS "end endif endfor endparfor endwhile endswitch end_try_catch until end_unwind_protect"

enum { MOST_OUTPUTS = 32 };

typedef char script_name[SCRIPT_NAME_SIZE];

static bool is_among(const char *name, const char *keywords)
{
    for (const char *c = name; *c; c++)
        if (*c >= 'A' && *c <= 'Z')
            return false;
    return word_among((word){(char *)name, (int)strlen(name)}, keywords);
}

/* Passes separators. False at the end of the text. */
static bool find_statement(script *s)
{
    arena_release(&s->temporaries);
    s->temporary_cells = 0;
    for (; scan_blanks(s), *s->at && strchr("\n;,", *s->at); s->at++)
        s->line += *s->at == '\n';
    return *s->at;
}

static bool end_statement(script *s)
{
    scan_blanks(s);
    return strchr("\n;,", *s->at) || scan_unexpected(s, "the end of the statement");
}

/* From after the opening bracket. An output that is not wanted, ~, has an empty name. */
static bool read_outputs(script *s, script_name *names, int *count)
{
    for (*count = 0; !scan_take(s, "]"); ++*count) {
        if (*count == MOST_OUTPUTS)
            return script_fail(s, "there are more than %d outputs", MOST_OUTPUTS);
        *names[*count] = 0;
        if (!scan_take(s, "~") && !scan_name(s, names[*count]))
            return false;
        scan_take(s, ",");
    }
    return scan_take(s, "=") || scan_unexpected(s, "'='");
}

static bool assign_outputs(script *s)
{
    script_name names[MOST_OUTPUTS], function;
    int count;
    if (!read_outputs(s, names, &count) || !scan_name(s, function) ||
        (scan_take(s, "(") && !scan_take(s, ")") && !script_fail(s, "'%s' cannot be evaluated", function)))
        return false;
    for (int k = 0; k < count; k++)
        if (*names[k] && !script_store(s, names[k], script_column_constant(s, function, k)))
            return false;
    return true;
}

static bool take_equals(script *s, const char *name)
{
    scan_blanks(s);
    if (*s->at == '=' && s->at[1] != '=')
        return scan_take(s, "=");
    return script_fail(s,
                       "this statement about '%s' cannot be evaluated: only assignments and `if` can; "
                       "MATPOWER's savecase writes a case without code",
                       name);
}

static bool assign_cells(script *s, const char *name)
{
    const script_variable *known = script_find(s, name);
    const script_value *old = known ? &known->value : value_new(s, 0, 0);
    script_arguments subscripts;
    if (!old || !script_read_arguments(s, old, &subscripts) || !take_equals(s, name))
        return false;
    if (subscripts.count == 0)
        return script_fail(s, "a subscript of '%s' is missing", name);
    scan_blanks(s);
    bool is_literal = *s->at == '[';
    const script_value *with = script_expression(s);
    if (!with)
        return false;
    bool deletes = is_literal && with->kind == VALUE_REAL && with->rows == 0;
    if (old->kind == VALUE_OPAQUE && (deletes || with->kind == VALUE_OPAQUE))
        return true; /* names change, and stay opaque */
    return script_store(
        s, name, deletes ? value_delete(s, old, &subscripts) : value_replace(s, old, &subscripts, with));
}

/* As in names{3} = 'North', after which the variable is a cell array. */
static bool assign_in_braces(script *s, const char *name)
{
    s->end = 1;
    const script_value *cells = script_matrix(s, '}');
    s->end = -1;
    return cells && take_equals(s, name) && script_expression(s) && script_store(s, name, cells);
}

static bool run_simple(script *s, const char *name)
{
    if (strcmp(name, "define_constants") == 0)
        return script_define_constants(s);
    if (is_among(name, BLOCK_OPENERS))
        return script_fail(s, "`%s` cannot be evaluated; MATPOWER's savecase writes a case without code",
                           name);
    if (scan_take(s, "("))
        return assign_cells(s, name);
    if (scan_take(s, "{"))
        return assign_in_braces(s, name);
    return take_equals(s, name) && script_store(s, name, script_expression(s));
}

/* Passes statements up to this block's `elseif`, `else` or `end`, which it leaves in `closer`. */
static bool skip_block(script *s, script_name closer)
{
    for (int64_t open = 0; *closer = 0, find_statement(s);) {
        if (scan_is_at_name(s) && !scan_name(s, closer))
            return false;
        if (open == 0 && is_among(closer, "elseif else " BLOCK_ENDS))
            return true;
        open += is_among(closer, BLOCK_OPENERS) - is_among(closer, BLOCK_ENDS);
        if (!is_among(closer, "else try") && !scan_past_statement(s))
            return false;
    }
    return true;
}

static bool run_block(script *s, script_name closer);

/* Leaves `closer` empty, unless the block returns. */
static bool run_if(script *s, script_name closer)
{
    int opened = s->line;
    if (++s->depth > SCRIPT_MOST_DEPTH)
        return script_fail(s, "blocks are nested too deeply");
    for (bool done = false; is_among(closer, "if elseif else");) {
        bool has_condition = strcmp(closer, "else") != 0, holds = !done;
        if (has_condition && !(done ? scan_past_statement(s) : value_truth(s, script_expression(s), &holds)))
            return false;
        if (!(holds ? run_block : skip_block)(s, closer))
            return false;
        done |= holds;
    }
    s->depth--;
    if (is_among(closer, "end endif")) {
        *closer = 0;
    } else if (strcmp(closer, "return") != 0) {
        s->line = opened;
        return script_fail(s, "this `if` has no `end`");
    }
    return true;
}

/* Runs statements up to a word that ends the block, which it leaves in `closer`; or to the end of the text.
 */
static bool run_block(script *s, script_name closer)
{
    while (*closer = 0, find_statement(s)) {
        if (scan_take(s, "[")) {
            if (!assign_outputs(s) || !end_statement(s))
                return false;
            continue;
        }
        if (!scan_name(s, closer))
            return false;
        if (strcmp(closer, "if") == 0) {
            if (!run_if(s, closer))
                return false;
            if (*closer)
                return true;
        } else if (is_among(closer, "elseif else end endif endfunction function return")) {
            return true;
        } else if (!run_simple(s, closer) || !end_statement(s)) {
            return false;
        }
    }
    return true;
}

static bool read_header(script *s)
{
    script_name names[MOST_OUTPUTS];
    int count = 1;
    if (scan_take(s, "[") ? !read_outputs(s, names, &count) : !scan_name(s, names[0]))
        return false;
    if (count == 1)
        memcpy(s->output, names[0], strlen(names[0]) + 1);
    return scan_past_statement(s);
}

bool script_run(script *s, text_reader *in, const char *text)
{
    script_name closer = "";
    *s = (script){.in = in, .at = text, .end = -1};
    find_statement(s);
    bool is_function =
        strncmp(s->at, "function", strlen("function")) == 0 && strchr(" \t[", s->at[strlen("function")]);
    if ((is_function && !(scan_take(s, "function") && read_header(s))) || !run_block(s, closer))
        return false;
    if (is_function && is_among(closer, "end endfunction")) {
        *closer = 0;
        if (find_statement(s) && !scan_take(s, "function"))
            return script_fail(s, "this stands after the end of the function");
    }
    /* Further functions run only if they are called, and such a call has been refused. */
    return !*closer || is_among(closer, "function return") || script_fail(s, "this `%s` has no `if`", closer);
}
