#include "io/text/codec.h"

#include "io/output_file.h"
#include "kernels/memory.h"

#include <bzlib.h>
#include <lzma.h>
#include <stdlib.h>
#include <zlib.h>

enum {
    GZIP_WINDOW = MAX_WBITS + 16, /* zlib's code for a gzip header */
    GZIP_MEMORY_LEVEL = 8,        /* zlib's default */
    BZIP2_LEVEL = 9,              /* bzip2's default */
    XZ_LEVEL = 3,                 /* the highest of the fast presets */
    XZ_MOST_MEMORY = 1 << 28      /* four times what unpacking xz -9 takes; a header may ask for 4 GB */
};

static const struct {
    const char *suffix, *name, *magic;
} KINDS[PACKINGS] = {
    {"", "plain", ""}, {".gz", "gzip", "\x1f\x8b"}, {".bz2", "bzip2", "BZh"}, {".xz", "xz", "\3757zXZ"}};

packing packing_of_path(const char *path)
{
    for (packing kind = PACKING_GZIP; kind < PACKINGS; kind++)
        if (path_has_suffix(path, KINDS[kind].suffix))
            return kind;
    return PACKING_NONE;
}

packing packing_of_bytes(const unsigned char *bytes, size_t count)
{
    for (packing kind = PACKING_GZIP; kind < PACKINGS; kind++) {
        size_t length = strlen(KINDS[kind].magic);
        if (count >= length && memcmp(bytes, KINDS[kind].magic, length) == 0)
            return kind;
    }
    return PACKING_NONE;
}

const char *packing_suffix(packing kind)
{
    return KINDS[kind].suffix;
}

const char *packing_name(packing kind)
{
    return KINDS[kind].name;
}

struct codec {
    packing kind;
    bool compresses;
    z_stream gzip;
    bz_stream bzip2;
    lzma_stream xz;
};

static bool start(codec *c)
{
    if (c->kind == PACKING_GZIP)
        return (c->compresses ? deflateInit2(&c->gzip, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW,
                                             GZIP_MEMORY_LEVEL, Z_DEFAULT_STRATEGY)
                              : inflateInit2(&c->gzip, GZIP_WINDOW)) == Z_OK;
    if (c->kind == PACKING_BZIP2)
        return (c->compresses ? BZ2_bzCompressInit(&c->bzip2, BZIP2_LEVEL, 0, 0)
                              : BZ2_bzDecompressInit(&c->bzip2, 0, 0)) == BZ_OK;
    return (c->compresses ? lzma_easy_encoder(&c->xz, XZ_LEVEL, LZMA_CHECK_CRC64)
                          : lzma_stream_decoder(&c->xz, XZ_MOST_MEMORY, 0)) == LZMA_OK;
}

codec *codec_create(packing kind, bool compresses)
{
    codec *c = NEW(codec, 1);
    if (!c)
        return NULL;
    *c = (codec){.kind = kind, .compresses = compresses};
    if (start(c))
        return c;
    free(c);
    return NULL;
}

void codec_destroy(codec **state)
{
    codec *c = *state;
    if (c && c->kind == PACKING_GZIP)
        (c->compresses ? deflateEnd : inflateEnd)(&c->gzip);
    else if (c && c->kind == PACKING_BZIP2)
        (c->compresses ? BZ2_bzCompressEnd : BZ2_bzDecompressEnd)(&c->bzip2);
    else if (c)
        lzma_end(&c->xz);
    free(c);
    *state = NULL;
}

static codec_outcome step_gzip(codec *c, codec_buffers *at, bool finish)
{
    z_stream *s = &c->gzip;
    s->next_in = at->in;
    s->next_out = at->out;
    s->avail_in = (uInt)at->in_left;
    s->avail_out = (uInt)at->out_left;
    int code = c->compresses ? deflate(s, finish ? Z_FINISH : Z_NO_FLUSH) : inflate(s, Z_NO_FLUSH);
    *at = (codec_buffers){s->next_in, s->next_out, s->avail_in, s->avail_out};
    if (code == Z_OK || code == Z_BUF_ERROR)
        return CODEC_MORE;
    return code == Z_STREAM_END ? CODEC_END : code == Z_MEM_ERROR ? CODEC_NO_MEMORY : CODEC_DAMAGED;
}

static codec_outcome step_bzip2(codec *c, codec_buffers *at, bool finish)
{
    bz_stream *s = &c->bzip2;
    s->next_in = (char *)at->in;
    s->next_out = (char *)at->out;
    s->avail_in = (unsigned)at->in_left;
    s->avail_out = (unsigned)at->out_left;
    int code = c->compresses ? BZ2_bzCompress(s, finish ? BZ_FINISH : BZ_RUN) : BZ2_bzDecompress(s);
    *at =
        (codec_buffers){(unsigned char *)s->next_in, (unsigned char *)s->next_out, s->avail_in, s->avail_out};
    if (code < 0)
        return code == BZ_MEM_ERROR ? CODEC_NO_MEMORY : CODEC_DAMAGED;
    return code == BZ_STREAM_END ? CODEC_END : CODEC_MORE;
}

static codec_outcome step_xz(codec *c, codec_buffers *at, bool finish)
{
    lzma_stream *s = &c->xz;
    s->next_in = at->in;
    s->next_out = at->out;
    s->avail_in = at->in_left;
    s->avail_out = at->out_left;
    lzma_ret code = lzma_code(s, finish ? LZMA_FINISH : LZMA_RUN);
    *at = (codec_buffers){(unsigned char *)s->next_in, s->next_out, s->avail_in, s->avail_out};
    if (code == LZMA_OK || code == LZMA_BUF_ERROR)
        return CODEC_MORE;
    if (code == LZMA_MEM_ERROR || code == LZMA_MEMLIMIT_ERROR)
        return CODEC_NO_MEMORY;
    return code == LZMA_STREAM_END ? CODEC_END : CODEC_DAMAGED;
}

codec_outcome codec_step(codec *state, codec_buffers *at, bool finish)
{
    if (state->kind == PACKING_GZIP)
        return step_gzip(state, at, finish);
    return state->kind == PACKING_BZIP2 ? step_bzip2(state, at, finish) : step_xz(state, at, finish);
}
