#include "io/text/text_reader.h"

#include "kernels/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { LONGEST_LINE = 1 << 28 };

void text_open(text_reader *in, boxlp_context *ctx, const text_source *source)
{
    *in = (text_reader){
        .ctx = ctx, .path = source->name, .exact = source->options->exact, .source.stream = source->stream};
    mpq_init(in->scratch);
    if (source->stream)
        in->status = byte_stream_rewind(source->stream);
}

boxlp_status text_close(text_reader *in)
{
    free(in->buffer);
    mpq_clear(in->scratch);
    return in->agreed ? in->status : context_agree(in->ctx, in->status);
}

/* A rank that has failed calls context_agree in text_close instead, which matches the call here. */
static bool refill(text_reader *in)
{
    int64_t waiting = in->length - in->next, count = 0;
    if (in->next > 0)
        memmove(in->buffer, in->buffer + in->next, (size_t)waiting);
    in->next = 0;
    if (waiting > LONGEST_LINE) {
        in->line++;
        return text_fail(in, "the line is longer than the 256 MB allowed");
    }
    if (text_allocated(in, RESERVE(in->buffer, in->capacity, waiting + DECODED_BLOCK + 1)) &&
        in->source.stream)
        in->status = decoder_read(&in->source, in->buffer + waiting, &count);
    in->status = context_agree(in->ctx, in->status);
    in->agreed = in->status != BOXLP_OK;
    if (in->agreed)
        return false;
    comm_broadcast(&in->ctx->group, 0, &count, 1, sizeof count);
    comm_broadcast(&in->ctx->group, 0, in->buffer + waiting, count, 1);
    in->length = waiting + count;
    in->buffer[in->length] = 0;
    in->ended = count == 0;
    in->bytes += count;
    context_progress(in->ctx, "megabytes read", in->bytes >> 20, 0);
    return true;
}

char *text_line(text_reader *in)
{
    if (in->status != BOXLP_OK || (!in->buffer && !refill(in)))
        return NULL;
    char *end = strchrnul(in->buffer + in->next, '\n');
    while (end == in->buffer + in->length && !in->ended) {
        int64_t searched = in->length - in->next;
        if (!refill(in))
            return NULL;
        end = strchrnul(in->buffer + searched, '\n');
    }
    if (in->next == in->length)
        return NULL;
    in->line++;
    if (!*end && end < in->buffer + in->length) {
        text_fail(in, "this is not a text file: it holds a zero byte");
        return NULL;
    }
    char *line = in->buffer + in->next;
    in->next = end - in->buffer + (*end == '\n');
    *end = 0;
    return line;
}

bool text_fail(text_reader *in, const char *format, ...)
{
    if (in->status != BOXLP_OK)
        return false;
    char cause[CONTEXT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    in->status = context_fail(in->ctx, BOXLP_ERROR_INPUT, "%s: line %" PRId64 ": %s", in->path,
                              MAX(in->line, 1), cause);
    return false;
}

void text_warn(text_reader *in, const char *format, ...)
{
    if (++in->warnings > TEXT_MOST_WARNINGS || in->line <= in->warned_to)
        return;
    char cause[CONTEXT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    context_log(in->ctx, BOXLP_LOG_WARNING, "%s: line %" PRId64 ": %s%s", in->path, in->line, cause,
                in->warnings == TEXT_MOST_WARNINGS ? " (further warnings are not shown)" : "");
}

bool text_allocated(text_reader *in, bool allocated)
{
    if (!allocated && in->status == BOXLP_OK)
        in->status = context_fail(in->ctx, BOXLP_ERROR_MEMORY, "%s: line %" PRId64 ": out of memory",
                                  in->path, in->line);
    return allocated;
}

void text_note_rounding(text_reader *in, word spelling, double x)
{
    if (!in->exact && in->rounded_line == 0 && number_is_rounded_integer(spelling.text, spelling.length, x))
        in->rounded_line = in->line;
}

static bool read_number(text_reader *in, word spelling, double infinity, number *out)
{
    out->exact = in->exact ? in->scratch : NULL;
    const char *fault = number_parse(spelling.text, spelling.length, out);
    if (fault)
        return text_fail(in, "'%.*s' %s", SHOWN(spelling), fault);
    if (fabs(out->value) >= infinity)
        out->value = copysign(INFINITY, out->value);
    text_note_rounding(in, spelling, out->value);
    return true;
}

bool text_coefficient(text_reader *in, word spelling, number *out)
{
    return read_number(in, spelling, INFINITY, out) &&
           (isfinite(out->value) ||
            text_fail(in, "a coefficient must be finite, not '%.*s'", SHOWN(spelling)));
}

bool text_solver_limit(text_reader *in, word spelling, number *out)
{
    return read_number(in, spelling, SOLVER_INFINITY, out);
}

bool text_check_name(text_reader *in, word name)
{
    if (!in->met_code_page && !encoding_is_utf8(name.text, name.length)) {
        in->met_code_page = true;
        text_warn(in, "a name is not in UTF-8, and is read as Latin-1 (Windows-1252)");
    }
    return name.length <= TEXT_LONGEST_NAME ||
           text_fail(in, "the name '%.*s...' is longer than the %d bytes allowed", SHOWN(name),
                     TEXT_LONGEST_NAME);
}

word word_trim(word w)
{
    while (w.length > 0 && text_is_blank(w.text[w.length - 1]))
        w.length--;
    for (; w.length > 0 && text_is_blank(*w.text); w.length--)
        w.text++;
    return w;
}

/* By hand, because in a Turkish locale the lower case of I is not i. */
static bool matches(word w, const char *keyword, size_t length)
{
    if ((size_t)w.length != length)
        return false;
    for (int k = 0; k < w.length; k++)
        if ((w.text[k] >= 'A' && w.text[k] <= 'Z' ? w.text[k] | 0x20 : w.text[k]) != keyword[k])
            return false;
    return true;
}

bool word_is(word w, const char *keyword)
{
    return matches(w, keyword, strlen(keyword));
}

bool word_among(word w, const char *keywords)
{
    for (const char *end;; keywords = end + 1) {
        end = strchrnul(keywords, ' ');
        if (matches(w, keywords, (size_t)(end - keywords)))
            return true;
        if (!*end)
            return false;
    }
}
