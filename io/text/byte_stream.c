#include "io/text/byte_stream.h"

#include "kernels/memory.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

/* Deflate packs mere repetition several hundredfold, and models far less. */
enum { PACKED_BLOCK = 1 << 16, TRUSTED_BYTES = 1 << 26, MOST_EXPANSION = 150 };

struct byte_stream {
    boxlp_context *ctx;
    const char *path;
    FILE *file;
    bool packed, inside_member;
    int64_t bytes_in, bytes_out;
    z_stream zip; /* next_in and avail_in describe `block` for plain files too */
    unsigned char block[PACKED_BLOCK];
};

static boxlp_status refuse(const byte_stream *stream, const char *cause)
{
    return context_fail(stream->ctx, BOXLP_ERROR_INPUT, "%s: %s", stream->path, cause);
}

static boxlp_status fill_block(byte_stream *stream)
{
    stream->zip.next_in = stream->block;
    stream->zip.avail_in = (uInt)fread(stream->block, 1, PACKED_BLOCK, stream->file);
    stream->bytes_in += stream->zip.avail_in;
    return ferror(stream->file) ? refuse(stream, strerror(errno)) : BOXLP_OK;
}

static boxlp_status start(byte_stream *stream)
{
    stream->file = fopen(stream->path, "rb");
    if (!stream->file)
        return refuse(stream, strerror(errno));
    TRY(fill_block(stream));
    if (stream->zip.avail_in < 2 || stream->block[0] != 0x1f || stream->block[1] != 0x8b)
        return BOXLP_OK;
    stream->packed = inflateInit2(&stream->zip, MAX_WBITS + 16) == Z_OK;
    return stream->packed ? BOXLP_OK : context_no_memory(stream->ctx);
}

boxlp_status byte_stream_open(boxlp_context *ctx, const char *path, byte_stream **out)
{
    *out = NEW(byte_stream, 1);
    if (!*out)
        return context_no_memory(ctx);
    (*out)->ctx = ctx;
    (*out)->path = path;
    boxlp_status status = start(*out);
    if (status != BOXLP_OK)
        byte_stream_close(out);
    return status;
}

void byte_stream_close(byte_stream **stream)
{
    if (!*stream)
        return;
    if ((*stream)->packed)
        inflateEnd(&(*stream)->zip);
    if ((*stream)->file)
        fclose((*stream)->file);
    free(*stream);
    *stream = NULL;
}

static boxlp_status read_plain(byte_stream *stream, unsigned char *buffer, int64_t wanted, int64_t *got)
{
    int64_t waiting = MIN(wanted, (int64_t)stream->zip.avail_in);
    COPY(buffer, stream->zip.next_in, waiting);
    stream->zip.next_in += waiting;
    stream->zip.avail_in -= (uInt)waiting;
    *got = waiting + (int64_t)fread(buffer + waiting, 1, (size_t)(wanted - waiting), stream->file);
    return ferror(stream->file) ? refuse(stream, strerror(errno)) : BOXLP_OK;
}

static boxlp_status inflate_some(byte_stream *stream)
{
    z_stream *zip = &stream->zip;
    if (!stream->inside_member && *zip->next_in == 0) { /* tape archives pad with zeros */
        zip->next_in++;
        zip->avail_in--;
        return BOXLP_OK;
    }
    int code = inflate(zip, Z_NO_FLUSH);
    stream->inside_member = code != Z_STREAM_END;
    if (code == Z_STREAM_END)
        code = inflateReset(zip);
    if (code == Z_MEM_ERROR)
        return context_no_memory(stream->ctx);
    return code == Z_OK ? BOXLP_OK : refuse(stream, "the gzip data is damaged");
}

boxlp_status byte_stream_read(byte_stream *stream, void *buffer, int64_t wanted, int64_t *got)
{
    *got = 0;
    if (!stream->packed)
        return read_plain(stream, buffer, wanted, got);
    z_stream *zip = &stream->zip;
    zip->next_out = buffer;
    zip->avail_out = (uInt)wanted;
    while (zip->avail_out > 0) {
        if (zip->avail_in == 0)
            TRY(fill_block(stream));
        if (zip->avail_in == 0 && stream->inside_member)
            return refuse(stream, "the gzip data is truncated");
        if (zip->avail_in == 0)
            break;
        TRY(inflate_some(stream));
    }
    *got = wanted - zip->avail_out;
    stream->bytes_out += *got;
    if (stream->bytes_out > TRUSTED_BYTES && stream->bytes_out / MOST_EXPANSION > stream->bytes_in)
        return refuse(stream, "the gzip data grows more than 150-fold beyond 64 MB; "
                              "if it really is a model, unpack it with gunzip first");
    return BOXLP_OK;
}
