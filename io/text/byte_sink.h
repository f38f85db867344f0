/* Bytes on their way into a file, compressed if wanted. All local. Functions that return int return 0 or a
 * value of errno. */
#ifndef BOXLP_IO_TEXT_BYTE_SINK_H
#define BOXLP_IO_TEXT_BYTE_SINK_H

#include "io/text/codec.h"

typedef struct byte_sink {
    int descriptor;
    codec *packer; /* NULL for plain bytes */
} byte_sink;

/* Takes over the descriptor; close the sink even after a failure. */
int byte_sink_open(byte_sink *sink, int descriptor, packing kind);
int byte_sink_write(byte_sink *sink, const void *bytes, size_t count);
int byte_sink_close(byte_sink *sink);

#endif
