/* The lines of a text file. Rank 0 alone reads it, and streams it to the others block by block, so all
 * ranks must ask for the same lines; but a rank may fail and go to text_close at any time.
 * Functions that return bool return false on failure, and leave the cause in `status`. */
#ifndef BOXLP_IO_TEXT_TEXT_READER_H
#define BOXLP_IO_TEXT_TEXT_READER_H

#include "io/text/encoding.h"
#include "io/text/number.h"
#include "src/model/options.h"

enum { TEXT_LONGEST_NAME = 4096, TEXT_MOST_WARNINGS = 10 };

/* An open file, which may be read several times. */
typedef struct text_source {
    const char *name;
    byte_stream *stream; /* on rank 0 */
    const boxlp_options *options;
} text_source;

typedef struct text_reader {
    boxlp_context *ctx;
    const char *path;
    boxlp_status status;
    bool agreed; /* all ranks know of the failure */
    bool ended, met_code_page;
    int64_t bytes, line, warnings;
    int64_t warned_to;    /* an earlier pass has given the warnings up to this line */
    int64_t rounded_line; /* of the first integer that this rank has rounded, or 0 */
    decoder source;
    char *buffer;
    int64_t next, length, capacity;
    bool exact;
    mpq_t scratch;
} text_reader;

/* A piece of the current line. */
typedef struct word {
    char *text;
    int length;
} word;

/* For "%.*s" in a message. */
#define SHOWN(w) ((w).length < 60 ? (w).length : 60), (w).text

/* Local. Starts from the beginning of the source; a failure shows at the first line. */
void text_open(text_reader *in, boxlp_context *ctx, const text_source *source);
/* Collective. Returns the status that all ranks agree on. */
boxlp_status text_close(text_reader *in);

/* The next line, ended by a zero byte and valid until the next call. NULL at the end or after a failure. */
char *text_line(text_reader *in);

/* These name the file and the current line. Only the first failure is kept. */
bool text_fail(text_reader *in, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_warn(text_reader *in, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Fails unless `allocated`. */
bool text_allocated(text_reader *in, bool allocated);

/* Notes the line if x, as read from this spelling, is a rounded integer. */
void text_note_rounding(text_reader *in, word spelling, double x);
/* The exact value lasts until the next number is read. A limit may be infinite, a coefficient not. */
bool text_coefficient(text_reader *in, word spelling, number *out);
/* As MPS and LP files mean it: infinite from 1e20 on. */
bool text_solver_limit(text_reader *in, word spelling, number *out);
#define SOLVER_INFINITY 1e20

bool text_check_name(text_reader *in, word name);

static inline bool text_is_blank(char c)
{
    return c && (unsigned char)c <= ' ';
}

/* Takes the next word off a line; false if there is none. */
static inline bool text_word(char **cursor, word *out)
{
    char *at = *cursor;
    while (text_is_blank(*at))
        at++;
    out->text = at;
    while ((unsigned char)*at > ' ')
        at++;
    out->length = (int)(at - out->text);
    *cursor = at;
    return out->length > 0;
}

word word_trim(word w);
/* In any letter case; the keyword is given in lower case. */
bool word_is(word w, const char *keyword);
/* The keywords are separated by single spaces. */
bool word_among(word w, const char *keywords);

#endif
