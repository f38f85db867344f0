/* The bytes of a file, unpacked if they are in gzip, bzip2 or xz format, whatever its name. All local. */
#ifndef BOXLP_IO_TEXT_BYTE_STREAM_H
#define BOXLP_IO_TEXT_BYTE_STREAM_H

#include "mpi/context.h"

typedef struct byte_stream byte_stream;

/* The path as messages give it: "-" is standard input. */
const char *byte_stream_name(const char *path);

/* Borrows the path. So that a pipe can be rewound, up to `kept_bytes` of it are copied to TMPDIR. */
boxlp_status byte_stream_open(boxlp_context *ctx, const char *path, int64_t kept_bytes, byte_stream **out);
void byte_stream_close(byte_stream **stream);
/* Fills the buffer, which is smaller than 2 GB, unless the file ends first. */
boxlp_status byte_stream_read(byte_stream *stream, void *buffer, int64_t wanted, int64_t *got);
/* Fails for a pipe that has given more than was kept. */
boxlp_status byte_stream_rewind(byte_stream *stream);

/* Creates a file in TMPDIR, and returns its descriptor or -1. `name` has room for PATH_MAX bytes. */
int temporary_file(char *name);

#endif
