#include "io/text/text_writer.h"

#include "io/text/encoding.h"
#include "io/text/number_text.h"
#include "kernels/memory.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { BLOCK = 1 << 20 };

static bool allocated(text_writer *out, bool done)
{
    if (!done && out->status == BOXLP_OK)
        out->status = context_no_memory(out->ctx);
    return done;
}

void writer_open(text_writer *out, boxlp_context *ctx, const char *path)
{
    *out = (text_writer){.ctx = ctx, .printing = ctx->group.rank == 0};
    mpq_init(out->scratch);
    int descriptor;
    if (ctx->group.rank != 0 || (out->status = output_begin(ctx, path, &out->file, &descriptor)) != BOXLP_OK)
        return;
    out->has_sink = true;
    allocated(out, byte_sink_open(&out->sink, descriptor, packing_of_path(path)) == 0);
}

static void note_error(text_writer *out, int code)
{
    if (code != 0 && out->status == BOXLP_OK)
        out->status = output_fail(out->ctx, out->file.path, code);
}

static void store(text_writer *out, const char *text, int64_t length)
{
    if (out->status == BOXLP_OK)
        note_error(out, byte_sink_write(&out->sink, text, (size_t)length));
}

/* Rank 0 only. */
static void flush(text_writer *out)
{
    store(out, out->buffer, out->length);
    out->length = 0;
}

boxlp_status writer_close(text_writer *out)
{
    boxlp_context *ctx = out->ctx;
    if (out->has_sink) {
        flush(out);
        note_error(out, byte_sink_close(&out->sink));
    }
    free(out->buffer);
    mpq_clear(out->scratch);
    return context_agree(ctx, output_end(ctx, &out->file, context_agree(ctx, out->status)));
}

/* Collective. Empties every rank's buffer. Rank 0 gets the texts in a new array, and their lengths in
 * another. NULL if memory is short. */
static char *collect(text_writer *out, int64_t **lengths)
{
    const comm *group = &out->ctx->group;
    int64_t *counts = *lengths = NEW(int64_t, 2 * group->size);
    char *texts = NULL;
    if (!comm_any(group, !counts)) {
        counts[group->size] = out->length;
        texts = comm_exchange(group, out->buffer, counts + group->size, 1, counts);
    }
    out->length = 0;
    allocated(out, texts);
    return texts;
}

void writer_by_rank(text_writer *out, int64_t count, item_printer print, const void *job)
{
    const comm *group = &out->ctx->group;
    writer_shared(out, count, print, job);
    if (group->rank == 0)
        flush(out);
    for (int turn = 1; turn < group->size; turn++) {
        int64_t item = 0, *lengths;
        while (comm_any(group, group->rank == turn && item < count)) {
            out->printing = group->rank == turn;
            while (out->printing && item < count && out->length < BLOCK)
                print(out, job, item++);
            char *texts = collect(out, &lengths);
            if (texts && group->rank == 0)
                store(out, texts, lengths[turn]);
            free(texts);
            free(lengths);
        }
    }
    out->printing = group->rank == 0;
}

void writer_by_item(text_writer *out, int64_t first, int64_t end, item_printer print, const void *job)
{
    const comm *group = &out->ctx->group;
    if (group->rank == 0)
        flush(out);
    out->printing = true;
    for (int64_t item = first; item < end; item++) {
        print(out, job, item);
        put_bytes(out, "", 1);
    }
    out->printing = group->rank == 0;
    int64_t *next;
    char *texts = collect(out, &next);
    if (!comm_any(group, out->status != BOXLP_OK) && group->rank == 0) {
        for (int64_t rank = 0, start = 0; rank < group->size; rank++) {
            start += next[rank];
            next[rank] = start - next[rank];
        }
        for (int64_t k = 0; k < (end - first) * group->size; k++) {
            int64_t *at = &next[k % group->size], length = (int64_t)strlen(texts + *at);
            put_bytes(out, texts + *at, length);
            *at += length + 1;
            if (out->length >= BLOCK)
                flush(out);
        }
    }
    free(texts);
    free(next);
}

void writer_shared(text_writer *out, int64_t count, item_printer print, const void *job)
{
    for (int64_t item = 0; out->ctx->group.rank == 0 && out->status == BOXLP_OK && item < count; item++) {
        print(out, job, item);
        if (out->length >= BLOCK)
            flush(out);
    }
}

void put_bytes(text_writer *out, const char *text, int64_t length)
{
    if (!out->printing || !allocated(out, RESERVE(out->buffer, out->capacity, out->length + length)))
        return;
    COPY(out->buffer + out->length, text, length);
    out->length += length;
    out->printed += length;
}

void put_text(text_writer *out, const char *text)
{
    put_bytes(out, text, (int64_t)strlen(text));
}

void put_format(text_writer *out, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (allocated(out, length >= 0)) {
        put_bytes(out, text, length);
        free(text);
    }
}

void put_rational(text_writer *out, const mpq_t value)
{
    char *text = out->as_fractions ? number_fraction_text(value) : number_exact_text(value);
    if (allocated(out, text)) {
        out->used_fraction |= strchr(text, '/') != NULL;
        put_text(out, text);
    }
    free(text);
}

void put_real(text_writer *out, double value)
{
    char text[NUMBER_TEXT_SIZE];
    if (out->as_fractions && (value != floor(value) || fabs(value) >= 1e12) && isfinite(value)) {
        number_short_fraction(value, out->scratch);
        put_rational(out, out->scratch);
    } else {
        put_bytes(out, text, number_format(value, text));
    }
}

void put_number(text_writer *out, const double *values, const rationals *exact, int64_t k, int sign)
{
    if (exact->count == 0 || !isfinite(values[k])) {
        put_real(out, sign * values[k]);
        return;
    }
    (sign < 0 ? mpq_neg : mpq_set)(out->scratch, exact->at[k]);
    put_rational(out, out->scratch);
}

static void put_escaped(text_writer *out, const char *text, bool doubles_quotes)
{
    while (*text) {
        int control = encoding_control_length(text);
        if (*text == '"' && doubles_quotes)
            put_text(out, "\"");
        put_bytes(out, control > 0 ? "_" : text, 1);
        text += MAX(control, 1);
    }
}

void put_name(text_writer *out, const char *name)
{
    put_escaped(out, name, false);
}

bool text_needs_guard(const char *text)
{
    const char *first = text + strspn(text, " ");
    return *first && strchr("=+-@'", *first);
}

static void put_quoted(text_writer *out, const char *opening, const char *text, const char *suffix)
{
    put_text(out, opening);
    put_escaped(out, text, true);
    put_text(out, suffix);
    put_text(out, *opening ? "\"" : "");
}

void put_guarded_cell(text_writer *out, const char *text, const char *suffix)
{
    put_quoted(out, "\"'", text, suffix);
}

void put_cell(text_writer *out, const char *text, const char *suffix)
{
    if (text_needs_guard(text))
        put_guarded_cell(out, text, suffix);
    else
        put_quoted(out, text[strcspn(text, ",;\"# |")] ? "\"" : "", text, suffix);
}
