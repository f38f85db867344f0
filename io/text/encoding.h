/* Text as editors save it, turned into UTF-8 with plain line ends. All local. */
#ifndef BOXLP_IO_TEXT_ENCODING_H
#define BOXLP_IO_TEXT_ENCODING_H

#include "io/text/byte_stream.h"
#include "src/model/model.h"

enum { DECODED_BLOCK = 1 << 18 };

/* Start from {0} with the stream. */
typedef struct decoder {
    byte_stream *stream;
    int unit; /* bytes: 1, 2 for UTF-16, 4 for UTF-32; 0 before the first block */
    bool big_endian, after_return;
    uint32_t high_surrogate;
} decoder;

/* Writes at most DECODED_BLOCK bytes, and none only at the end of the file. Single bytes pass unchanged,
 * since a legacy code page shows only in names. */
boxlp_status decoder_read(decoder *from, char *text, int64_t *length);

/* The bytes of the control character that begins here, in ASCII or from U+0080 to U+009F; 0 for any other. */
static inline int encoding_control_length(const char *text)
{
    const unsigned char *at = (const unsigned char *)text;
    return at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0 ? 2 : at[0] < ' ' || at[0] == 0x7f;
}

bool encoding_is_utf8(const char *text, int64_t length);
/* Appends a name, taking the bytes that are not UTF-8 as Windows-1252, a superset of Latin-1. */
bool encoding_append_name(name_list *names, const char *text, int64_t length);

#endif
