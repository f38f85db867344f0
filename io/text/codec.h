/* gzip, bzip2 and xz behind one streaming interface. All local. */
#ifndef BOXLP_IO_TEXT_CODEC_H
#define BOXLP_IO_TEXT_CODEC_H

#include <stdbool.h>
#include <stddef.h>

typedef enum packing { PACKING_NONE, PACKING_GZIP, PACKING_BZIP2, PACKING_XZ, PACKINGS } packing;

/* By the suffix, in any letter case. */
packing packing_of_path(const char *path);
/* By the first bytes of a file. */
packing packing_of_bytes(const unsigned char *bytes, size_t count);
/* Empty for PACKING_NONE. */
const char *packing_suffix(packing kind);
const char *packing_name(packing kind);

typedef struct codec codec;

/* For one compressed stream. NULL if memory is short. */
codec *codec_create(packing kind, bool compresses);
void codec_destroy(codec **state);

/* Each step advances the pointers and lowers the counts, which are below 4 GB. */
typedef struct codec_buffers {
    unsigned char *in, *out;
    size_t in_left, out_left;
} codec_buffers;

typedef enum codec_outcome { CODEC_MORE, CODEC_END, CODEC_DAMAGED, CODEC_NO_MEMORY } codec_outcome;

/* `finish` tells a compressor that no input follows; repeat the step until it gives CODEC_END. */
codec_outcome codec_step(codec *state, codec_buffers *at, bool finish);

#endif
