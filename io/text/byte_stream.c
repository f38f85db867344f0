#include "io/text/byte_stream.h"

#include "io/text/codec.h"
#include "kernels/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Compressors pack mere repetition several hundredfold, and models far less. */
enum { PACKED_BLOCK = 1 << 16, TRUSTED_BYTES = 1 << 26, MOST_EXPANSION = 150 };

struct byte_stream {
    boxlp_context *ctx;
    const char *name;
    int file;
    off_t origin; /* where a regular file began; -1 for a pipe */
    int copy;     /* of what a pipe has given; -1 if there is none */
    int64_t copied, kept_bytes;
    int64_t bytes_in, bytes_out;
    bool drained; /* a terminal would wait again after the end of its input */
    packing kind;
    codec *member; /* a packed file is a series of members; NULL between two */
    codec_buffers at;
    unsigned char block[PACKED_BLOCK];
};

const char *byte_stream_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

int temporary_file(char *name)
{
    const char *folder = getenv("TMPDIR");
    snprintf(name, PATH_MAX, "%s/boxlp-XXXXXX", folder && *folder ? folder : "/tmp");
    return mkostemp(name, O_CLOEXEC);
}

static boxlp_status refuse(const byte_stream *stream, const char *cause)
{
    return context_fail(stream->ctx, BOXLP_ERROR_INPUT, "%s: %s", stream->name, cause);
}

static boxlp_status refuse_packed(const byte_stream *stream, const char *cause)
{
    return context_fail(stream->ctx, BOXLP_ERROR_INPUT, "%s: the %s data %s", stream->name,
                        packing_name(stream->kind), cause);
}

/* Without room for the copy, reading goes on, and only a rewind fails. */
static void copy_block(byte_stream *stream, ssize_t count)
{
    if (stream->copied + count <= stream->kept_bytes &&
        pwrite(stream->copy, stream->block, (size_t)count, stream->copied) == count) {
        stream->copied += count;
        return;
    }
    close(stream->copy);
    stream->copy = -1;
}

/* -1 with errno set. */
static ssize_t read_block(byte_stream *stream)
{
    if (stream->copy >= 0 && stream->bytes_in < stream->copied)
        return pread(stream->copy, stream->block, PACKED_BLOCK, stream->bytes_in);
    ssize_t count = 0;
    while (count < PACKED_BLOCK && !stream->drained) {
        ssize_t some = read(stream->file, stream->block + count, (size_t)(PACKED_BLOCK - count));
        if (some < 0 && errno != EINTR)
            return -1;
        stream->drained = some == 0;
        count += MAX(some, 0);
    }
    if (stream->copy >= 0)
        copy_block(stream, count);
    return count;
}

static boxlp_status fill_block(byte_stream *stream)
{
    ssize_t count = read_block(stream);
    if (count < 0)
        return refuse(stream, strerror(errno));
    stream->at.in = stream->block;
    stream->at.in_left = (size_t)count;
    stream->bytes_in += count;
    return BOXLP_OK;
}

static boxlp_status start(byte_stream *stream, const char *path)
{
    struct stat about;
    char name[PATH_MAX];
    stream->file = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (stream->file < 0 || fstat(stream->file, &about) != 0)
        return refuse(stream, strerror(errno));
    stream->origin = S_ISREG(about.st_mode) ? lseek(stream->file, 0, SEEK_CUR) : -1;
    if (stream->origin < 0 && (stream->copy = temporary_file(name)) >= 0)
        unlink(name);
    TRY(fill_block(stream));
    stream->kind = packing_of_bytes(stream->block, stream->at.in_left);
    return BOXLP_OK;
}

boxlp_status byte_stream_open(boxlp_context *ctx, const char *path, int64_t kept_bytes, byte_stream **out)
{
    *out = NEW(byte_stream, 1);
    if (!*out)
        return context_no_memory(ctx);
    (*out)->ctx = ctx;
    (*out)->name = byte_stream_name(path);
    (*out)->kept_bytes = kept_bytes;
    (*out)->copy = -1;
    boxlp_status status = start(*out, path);
    if (status != BOXLP_OK)
        byte_stream_close(out);
    return status;
}

void byte_stream_close(byte_stream **stream)
{
    if (!*stream)
        return;
    codec_destroy(&(*stream)->member);
    if ((*stream)->file >= 0)
        close((*stream)->file);
    if ((*stream)->copy >= 0)
        close((*stream)->copy);
    free(*stream);
    *stream = NULL;
}

boxlp_status byte_stream_rewind(byte_stream *stream)
{
    if (stream->at.in == stream->block && stream->bytes_out == 0)
        return BOXLP_OK;
    if (stream->origin >= 0 ? lseek(stream->file, stream->origin, SEEK_SET) < 0 : stream->copy < 0)
        return refuse(stream,
                      "this must be read twice, and no copy of it could be kept in TMPDIR; give it as "
                      "a regular file");
    codec_destroy(&stream->member);
    stream->drained &= stream->origin < 0;
    stream->bytes_in = stream->bytes_out = 0;
    return fill_block(stream);
}

static void copy_plain(codec_buffers *at)
{
    size_t count = MIN(at->in_left, at->out_left);
    at->out = mempcpy(at->out, at->in, count);
    at->in += count;
    at->in_left -= count;
    at->out_left -= count;
}

static boxlp_status unpack_some(byte_stream *stream)
{
    codec_buffers *at = &stream->at;
    if (!stream->member && *at->in == 0) { /* tape archives and xz pad with zeros */
        at->in++;
        at->in_left--;
        return BOXLP_OK;
    }
    if (!stream->member && !(stream->member = codec_create(stream->kind, false)))
        return context_no_memory(stream->ctx);
    codec_buffers before = *at;
    codec_outcome outcome = codec_step(stream->member, at, false);
    if (outcome == CODEC_END)
        codec_destroy(&stream->member);
    if (outcome == CODEC_NO_MEMORY)
        return context_fail(stream->ctx, BOXLP_ERROR_MEMORY, "%s: unpacking it takes too much memory",
                            stream->name);
    if (outcome == CODEC_MORE && before.in_left == 0 && at->out == before.out)
        return refuse_packed(stream, "is truncated");
    return outcome == CODEC_DAMAGED ? refuse_packed(stream, "is damaged") : BOXLP_OK;
}

boxlp_status byte_stream_read(byte_stream *stream, void *buffer, int64_t wanted, int64_t *got)
{
    codec_buffers *at = &stream->at;
    at->out = buffer;
    at->out_left = (size_t)wanted;
    *got = 0;
    while (at->out_left > 0) {
        if (at->in_left == 0)
            TRY(fill_block(stream));
        if (at->in_left == 0 && !stream->member)
            break;
        if (stream->kind == PACKING_NONE)
            copy_plain(at);
        else
            TRY(unpack_some(stream));
    }
    *got = wanted - (int64_t)at->out_left;
    stream->bytes_out += *got;
    if (stream->bytes_out > TRUSTED_BYTES && stream->bytes_out / MOST_EXPANSION > stream->bytes_in)
        return refuse_packed(stream, "grows more than 150-fold beyond 64 MB; if it really is a model, unpack "
                                     "it first");
    return BOXLP_OK;
}
