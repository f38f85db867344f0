#include "io/matpower/script.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Variables are searched one by one. MATPOWER's constants are about a hundred. */
enum { MOST_VARIABLES = 10000 };
/* What a value costs beside its numbers, in cells. */
enum { VALUE_OVERHEAD = 32 };

bool script_fail(script *s, const char *format, ...)
{
    char cause[CONTEXT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    s->in->line = s->line;
    return text_fail(s->in, "%s", cause);
}

static bool fail_for_size(script *s)
{
    return script_fail(s, "this needs more than the %d numbers that a case may hold", SCRIPT_MOST_CELLS);
}

script_value *value_new(script *s, int64_t rows, int64_t columns)
{
    if (rows > SCRIPT_MOST_CELLS || columns > SCRIPT_MOST_CELLS ||
        (s->temporary_cells += rows * columns + rows + VALUE_OVERHEAD) > SCRIPT_MOST_CELLS) {
        fail_for_size(s);
        return NULL;
    }
    script_value *v = ARENA_NEW(&s->temporaries, script_value, 1);
    double *at = ARENA_NEW(&s->temporaries, double, (rows * columns));
    int *lines = ARENA_NEW(&s->temporaries, int, rows);
    if (!text_allocated(s->in, v && at && lines))
        return NULL;
    for (int64_t i = 0; i < rows; i++)
        lines[i] = s->line;
    *v = (script_value){VALUE_REAL, (int)rows, (int)columns, at, lines};
    return v;
}

script_value *value_scalar(script *s, double x)
{
    script_value *v = value_new(s, 1, 1);
    if (v)
        *v->at = x;
    return v;
}

bool value_check_numeric(script *s, const script_value *v)
{
    return v && (v->kind == VALUE_REAL || v->kind == VALUE_LOGICAL ||
                 script_fail(s, "text and cell arrays can be stored, but not computed with"));
}

const script_variable *script_find(const script *s, const char *name)
{
    for (int64_t k = 0; k < s->variable_count; k++)
        if (strcmp(s->variables[k].name, name) == 0)
            return &s->variables[k];
    return NULL;
}

static void forget(script *s, script_variable *old)
{
    s->held_cells -= value_size(&old->value);
    free(old->value.at);
    free(old->value.lines);
    *old = s->variables[--s->variable_count];
}

bool script_store(script *s, const char *name, const script_value *v)
{
    if (!v)
        return false;
    if (s->held_cells + value_size(v) > SCRIPT_MOST_CELLS)
        return fail_for_size(s);
    if (s->variable_count == MOST_VARIABLES)
        return script_fail(s, "there are more than the %d variables allowed", MOST_VARIABLES);
    script_variable fresh = {.value = *v, .line = s->line};
    size_t length = (size_t)snprintf(fresh.name, sizeof fresh.name, "%s", name);
    fresh.value.at = memory_duplicate(v->at, value_size(v), sizeof *v->at);
    fresh.value.lines = memory_duplicate(v->lines, v->rows, sizeof *v->lines);
    if (!fresh.value.at || !fresh.value.lines ||
        !RESERVE(s->variables, s->variable_capacity, s->variable_count + 1)) {
        free(fresh.value.at);
        free(fresh.value.lines);
        return text_allocated(s->in, false);
    }
    for (int64_t k = s->variable_count - 1; k >= 0; k--) {
        const char *other = s->variables[k].name;
        if (strncmp(other, name, length) == 0 && (!other[length] || other[length] == '.'))
            forget(s, &s->variables[k]);
    }
    s->held_cells += value_size(&fresh.value);
    s->variables[s->variable_count++] = fresh;
    return true;
}

void script_release(script *s)
{
    while (s->variable_count > 0)
        forget(s, &s->variables[s->variable_count - 1]);
    free(s->variables);
    arena_release(&s->temporaries);
}
