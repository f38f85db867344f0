/* Text from all ranks into one file, packed if its name ends in .gz, .bz2 or .xz. Rank 0 alone writes; the
 * others send it their text a block at a time. A failure is kept, and reported by writer_close. */
#ifndef BOXLP_IO_TEXT_TEXT_WRITER_H
#define BOXLP_IO_TEXT_TEXT_WRITER_H

#include "io/output_file.h"
#include "io/text/byte_sink.h"
#include "src/model/model.h"

typedef struct text_writer {
    boxlp_context *ctx;
    boxlp_status status;
    output_file file;
    byte_sink sink;
    bool has_sink; /* on rank 0 */
    bool printing; /* this rank's text is kept: always on rank 0, and on others during their turn */
    char *buffer;
    int64_t length, capacity;
    int64_t printed;   /* bytes so far, on this rank */
    bool as_fractions; /* 1/10 for 0.1 */
    bool used_fraction;
    mpq_t scratch;
} text_writer;

/* Collective. */
void writer_open(text_writer *out, boxlp_context *ctx, const char *path);
boxlp_status writer_close(text_writer *out);

typedef void (*item_printer)(text_writer *out, const void *job, int64_t item);
/* Collective. Each rank in turn prints its items from 0 to count - 1. */
void writer_by_rank(text_writer *out, int64_t count, item_printer print, const void *job);
/* Collective. For each item from `first` to end - 1, each rank in turn prints its part. Rank 0 holds all the
 * text at once. */
void writer_by_item(text_writer *out, int64_t first, int64_t end, item_printer print, const void *job);
/* Local. Items that all ranks hold alike. */
void writer_shared(text_writer *out, int64_t count, item_printer print, const void *job);

void put_bytes(text_writer *out, const char *text, int64_t length);
void put_text(text_writer *out, const char *text);
void put_format(text_writer *out, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Item k, times a sign of 1 or -1, and exactly if the list has exact values. */
void put_number(text_writer *out, const double *values, const rationals *exact, int64_t k, int sign);
void put_real(text_writer *out, double value);
void put_rational(text_writer *out, const mpq_t value);
/* With _ for each control character. */
void put_name(text_writer *out, const char *name);
/* Whether a spreadsheet would take the text for a formula, or drop its apostrophe. */
bool text_needs_guard(const char *text);
/* A cell of CSV that no spreadsheet takes for a formula. */
void put_cell(text_writer *out, const char *text, const char *suffix);
/* The same, with the apostrophe in any case. */
void put_guarded_cell(text_writer *out, const char *text, const char *suffix);

#endif
