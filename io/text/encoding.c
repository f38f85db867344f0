#include "io/text/encoding.h"

#include "kernels/memory.h"

#include <stdlib.h>

/* UTF-16 grows by at most half, so raw bytes at the end of the block decode in place. */
enum { RAW_BLOCK = DECODED_BLOCK / 2, REPLACEMENT = 0xfffd };

static char *put_utf8(char *out, uint32_t code)
{
    static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(lead[more] | code >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    return out;
}

/* Returns the length of the byte-order mark. Without one, the zero half of an ASCII letter tells UTF-16. */
static int detect(decoder *from, const unsigned char *raw, int64_t count)
{
    static const struct {
        const char *bytes;
        int length, unit;
        bool big_endian;
    } marks[] = {{"\xff\xfe\0\0", 4, 4, false},
                 {"\0\0\xfe\xff", 4, 4, true},
                 {"\xff\xfe", 2, 2, false},
                 {"\xfe\xff", 2, 2, true},
                 {"\xef\xbb\xbf", 3, 1, false}};
    for (size_t k = 0; k < sizeof marks / sizeof *marks; k++)
        if (count >= marks[k].length && memcmp(raw, marks[k].bytes, (size_t)marks[k].length) == 0) {
            from->unit = marks[k].unit;
            from->big_endian = marks[k].big_endian;
            return marks[k].length;
        }
    from->unit = count >= 2 && !raw[0] != !raw[1] ? 2 : 1;
    from->big_endian = from->unit == 2 && !raw[0];
    return 0;
}

static int64_t decode_wide(decoder *from, const unsigned char *raw, int64_t count, char *text)
{
    char *out = text;
    for (int64_t at = 0; at + from->unit <= count; at += from->unit) {
        uint32_t code = 0, high = from->high_surrogate;
        for (int k = 0; k < from->unit; k++)
            code = code << 8 | raw[at + (from->big_endian ? k : from->unit - 1 - k)];
        from->high_surrogate = code >> 10 == 0x36 ? code : 0;
        if (from->high_surrogate)
            continue;
        if (code >> 10 == 0x37)
            code = high ? 0x10000 + ((high & 0x3ff) << 10) + (code & 0x3ff) : REPLACEMENT;
        out = put_utf8(out, code > 0x10ffff ? REPLACEMENT : code);
    }
    return out - text;
}

static int64_t unify_line_ends(decoder *from, char *text, int64_t length)
{
    if (!from->after_return && !memchr(text, '\r', (size_t)length))
        return length;
    int64_t kept = 0;
    for (int64_t k = 0; k < length; k++) {
        char c = text[k];
        if (c != '\n' || !from->after_return)
            text[kept++] = (char)(c == '\r' ? '\n' : c);
        from->after_return = c == '\r';
    }
    return kept;
}

boxlp_status decoder_read(decoder *from, char *text, int64_t *length)
{
    int64_t count = 0;
    do {
        unsigned char *raw = (unsigned char *)text + (from->unit == 1 ? 0 : DECODED_BLOCK - RAW_BLOCK);
        TRY(byte_stream_read(from->stream, raw, RAW_BLOCK, &count));
        int mark = from->unit ? 0 : detect(from, raw, count);
        *length = count - mark;
        if (from->unit > 1)
            *length = decode_wide(from, raw + mark, *length, text);
        else if (raw + mark != (unsigned char *)text)
            memmove(text, raw + mark, (size_t)*length);
        *length = unify_line_ends(from, text, *length);
    } while (count > 0 && *length == 0);
    return BOXLP_OK;
}

/* Of the UTF-8 character that begins here, or 0 if none does. */
static int character_length(const char *text, int64_t room)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint32_t code = (unsigned char)*text;
    if (code < 0x80)
        return 1;
    int more = (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0);
    if (more == 0 || code > 0xf4 || more >= room)
        return 0;
    code &= 0x3fU >> more;
    for (int k = 1; k <= more; k++) {
        if ((text[k] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[k] & 0x3f);
    }
    return code < least[more] || code > 0x10ffff || code >> 11 == 0x1b ? 0 : more + 1;
}

bool encoding_is_utf8(const char *text, int64_t length)
{
    int64_t at = 0;
    for (int step; at < length && (step = character_length(text + at, length - at)) > 0;)
        at += step;
    return at == length;
}

bool encoding_append_name(name_list *names, const char *text, int64_t length)
{
    static const uint16_t windows[32] = {0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
                                         0x2c6,  0x2030, 0x160,  0x2039, 0x152,  0x8d,   0x17d,  0x8f,
                                         0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                         0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
    if (encoding_is_utf8(text, length))
        return names_append(names, text, length);
    char *wide = NEW(char, 3 * length), *end = wide;
    if (!wide)
        return false;
    for (int64_t k = 0; k < length;) {
        uint32_t code = (unsigned char)text[k];
        int step = character_length(text + k, length - k);
        end = step > 0 ? mempcpy(end, text + k, (size_t)step)
                       : put_utf8(end, code >> 5 == 4 ? windows[code & 31] : code);
        k += MAX(step, 1);
    }
    bool stored = names_append(names, wide, end - wide);
    free(wide);
    return stored;
}
