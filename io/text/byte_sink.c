#include "io/text/byte_sink.h"

#include "kernels/memory.h"

#include <errno.h>
#include <unistd.h>

enum { BLOCK = 1 << 16 };

int byte_sink_open(byte_sink *sink, int descriptor, packing kind)
{
    *sink = (byte_sink){descriptor, kind == PACKING_NONE ? NULL : codec_create(kind, true)};
    return kind == PACKING_NONE || sink->packer ? 0 : ENOMEM;
}

static int write_all(int descriptor, const unsigned char *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        ssize_t some = write(descriptor, bytes + done, count - done);
        if (some < 0 && errno != EINTR)
            return errno;
        done += (size_t)MAX(some, 0);
    }
    return 0;
}

/* A count of 0 ends the compressed stream. */
static int pack(byte_sink *sink, const unsigned char *bytes, size_t count)
{
    unsigned char block[BLOCK];
    codec_buffers at = {.in = (unsigned char *)bytes, .in_left = count};
    codec_outcome outcome = CODEC_MORE;
    int code = 0;
    while (code == 0 && (count > 0 ? at.in_left > 0 : outcome == CODEC_MORE)) {
        at.out = block;
        at.out_left = BLOCK;
        outcome = codec_step(sink->packer, &at, count == 0);
        code = outcome > CODEC_END ? ENOMEM : write_all(sink->descriptor, block, BLOCK - at.out_left);
    }
    return code;
}

int byte_sink_write(byte_sink *sink, const void *bytes, size_t count)
{
    if (!sink->packer)
        return write_all(sink->descriptor, bytes, count);
    int code = 0;
    for (size_t done = 0; code == 0 && done < count; done += BLOCK)
        code = pack(sink, (const unsigned char *)bytes + done, MIN(count - done, BLOCK));
    return code;
}

int byte_sink_close(byte_sink *sink)
{
    int code = sink->packer ? pack(sink, NULL, 0) : 0;
    codec_destroy(&sink->packer);
    return close(sink->descriptor) != 0 && code == 0 ? errno : code;
}
