#include "src/cli/cli.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

double session_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool session_refuse(session *s, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(s->message, sizeof s->message, format, arguments);
    va_end(arguments);
    s->failure = EXIT_USAGE;
    return false;
}

bool session_check(session *s, boxlp_status status)
{
    if (status == BOXLP_OK)
        return true;
    session_refuse(s, "%s", boxlp_context_message(s->ctx));
    if (status == BOXLP_ERROR_NUMERIC || status == BOXLP_ERROR_OUTPUT || status == BOXLP_ERROR_MEMORY)
        s->failure = EXIT_FAILED;
    return false;
}

bool session_book(session *s, stage spent, boxlp_status status)
{
    double now = session_clock();
    s->seconds[spent] += now - s->mark;
    s->mark = now;
    return session_check(s, status);
}

bool session_option_is_set(const session *s, const char *name)
{
    char value[8];
    return boxlp_options_get(s->options, name, value, sizeof value) && strcmp(value, "true") == 0;
}

double session_option_number(const session *s, const char *name)
{
    char value[32];
    return boxlp_options_get(s->options, name, value, sizeof value) && *value ? strtod(value, NULL) : NAN;
}

/* 1e6 will do for a million. */
bool session_whole_number(session *s, const char *what, const char *text, int64_t least, int64_t most,
                          int64_t *out)
{
    char *end;
    long double value = strtold(text, &end);
    if (end == text || *end || !(value >= (long double)least && value <= (long double)most) ||
        value != floorl(value))
        return session_refuse(s, "%s is a whole number from %" PRId64 " to %" PRId64 ", not '%s'", what,
                              least, most, text);
    *out = (int64_t)value;
    return true;
}
