#include "io/format_guess.h"

#include "io/hdf5/checksum.h"
#include "io/text/text_reader.h"
#include "kernels/memory.h"

#include <stdlib.h>

#define HDF5_SIGNATURE "\x89HDF"

/* A table's title may begin with "Maximum" or "Name", so each format needs two signs, or one that is unique.
 */
typedef struct signs {
    int lines; /* that are neither blank nor comments */
    bool lp_sense, sense_alone, mps_rows;
} signs;

/* As in "mpc.bus = [", or "function mpc = case9". */
static bool is_matlab(const char *line)
{
    line += strspn(line, " \t");
    bool is_header = strncmp(line, "function", 8) == 0 && line[8] && strchr(" \t[", line[8]);
    const char *equals = strchr(line, '=');
    if (!equals || (!is_header && strncmp(line, "mpc.", 4) != 0))
        return false;
    const char *value = equals + 1 + strspn(equals + 1, " \t");
    return is_header ? !memchr(line, ':', (size_t)(equals - line)) && (*value | 0x20) >= 'a' &&
                           (*value | 0x20) <= 'z'
                     : *value == '[';
}

static model_format examine_line(signs *seen, char *line)
{
    if (!seen->lp_sense && is_matlab(line))
        return FORMAT_MATPOWER;
    word first, second;
    bool is_lp_comment = line[strspn(line, " \t")] == '\\';
    if (!text_word(&line, &first) || first.text[0] == '*' || first.text[0] == '#' || is_lp_comment)
        return is_lp_comment && seen->lines == 0 ? FORMAT_LP : FORMAT_AUTO;
    bool alone = !text_word(&(char *){line}, &second), has_relation = strpbrk(first.text, "<>=");
    word stem = {first.text, (int)strcspn(first.text, " \t:\\")};
    bool after_rows = seen->mps_rows;
    seen->mps_rows = alone && word_is(first, "rows");
    if (seen->lines++ == 0) {
        seen->sense_alone = alone;
        seen->lp_sense = word_among(stem, "min minimize minimise minimum max maximize maximise maximum");
    }
    if (after_rows && word_among(first, "n l g e columns"))
        return FORMAT_MPS;
    if (word_among(first, "h-representation v-representation") ||
        (word_is(first, "begin") && (alone || strchr("0123456789*", second.text[0]))))
        return FORMAT_INE;
    bool is_lp_statement = seen->lines == 1 && has_relation;
    if (seen->lp_sense && (is_lp_statement || word_among(stem, "subject such st s.t. st. s.t bounds end")))
        return FORMAT_LP;
    /* An objective may be longer than the text examined, but no row of a table begins with a label or a term.
     */
    bool is_objective = seen->lines == 2 && (first.text[first.length - 1] == ':' ||
                                             strstr(first.text, " + ") || strstr(first.text, " - "));
    return seen->lp_sense && seen->sense_alone && is_objective ? FORMAT_LP : FORMAT_AUTO;
}

static model_format examine_text(char *text)
{
    const char *first = text + strspn(text, " \t\r\n");
    if (*first == '<' && (strncmp(first, "<?xml", 5) == 0 || strstr(first, "<sbml")))
        return FORMAT_SBML;
    if (*first == '{' && first[1 + strspn(first + 1, " \t\r\n")] == '"')
        return FORMAT_COBRA_JSON;
    signs seen = {0};
    for (char *line; (line = strsep(&text, "\n"));) {
        model_format format = examine_line(&seen, line);
        if (format != FORMAT_AUTO)
            return format;
    }
    return FORMAT_CSV;
}

static bool has_at(const char *bytes, int64_t count, int64_t place, const char *signature)
{
    size_t length = strlen(signature);
    return count >= place + (int64_t)length && memcmp(bytes + place, signature, length) == 0;
}

static boxlp_status examine(boxlp_context *ctx, const char *name, byte_stream *stream, char *text,
                            model_format *out)
{
    int64_t count;
    TRY(byte_stream_read(stream, text, 2 * CHECKSUM_SIZE, &count));
    if (has_at(text, count, 0, "PK\3\4") || has_at(text, count, 0, "\x28\xb5\x2f\xfd"))
        return context_fail(ctx, BOXLP_ERROR_INPUT,
                            "%s: this is a workbook or a zip or zstd archive; save it as CSV or unpack it",
                            name);
    *out = FORMAT_HDF5;
    if (has_at(text, count, 0, HDF5_SIGNATURE) || has_at(text, count, CHECKSUM_SIZE, HDF5_SIGNATURE))
        return BOXLP_OK;
    TRY(byte_stream_rewind(stream));
    TRY(decoder_read(&(decoder){.stream = stream}, text, &count));
    text[count] = 0;
    *out = examine_text(text);
    return BOXLP_OK;
}

boxlp_status format_guess(boxlp_context *ctx, const char *name, byte_stream *stream, model_format *out)
{
    char *text = NEW(char, DECODED_BLOCK + 1);
    boxlp_status status = text ? examine(ctx, name, stream, text, out) : context_no_memory(ctx);
    free(text);
    return status;
}
