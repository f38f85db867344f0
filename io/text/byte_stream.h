/* The bytes of a file, unpacked if it is in gzip format, whatever its name. All local. */
#ifndef BOXLP_IO_TEXT_BYTE_STREAM_H
#define BOXLP_IO_TEXT_BYTE_STREAM_H

#include "mpi/context.h"

typedef struct byte_stream byte_stream;

/* Borrows the path. */
boxlp_status byte_stream_open(boxlp_context *ctx, const char *path, byte_stream **out);
void byte_stream_close(byte_stream **stream);
/* Fills the buffer, which is smaller than 2 GB, unless the file ends first. */
boxlp_status byte_stream_read(byte_stream *stream, void *buffer, int64_t wanted, int64_t *got);

#endif
