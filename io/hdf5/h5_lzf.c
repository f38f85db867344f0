#include "io/hdf5/h5_lzf.h"

#include <hdf5.h>
#include <string.h>

enum { LZF_FILTER = 32000, CHUNK_SIZE_PARAMETER = 2 };

/* A control byte below 32 counts literal bytes. Any other holds three bits of length, all set if a length
 * byte follows, and the top five bits of a distance back. Returns the size, or 0 for damaged data. */
static size_t expand(const unsigned char *in, const unsigned char *end, unsigned char *out, size_t room)
{
    size_t filled = 0;
    while (in < end) {
        size_t control = *in++, length = control >> 5;
        if (length == 0) {
            if (control >= (size_t)(end - in) || control >= room - filled)
                return 0;
            memcpy(out + filled, in, control + 1);
            in += control + 1;
            filled += control + 1;
            continue;
        }
        if (end - in < 1 + (length == 7))
            return 0;
        length += 2 + (length == 7 ? *in++ : 0U);
        size_t distance = ((control & 31) << 8) + *in++ + 1;
        if (distance > filled || length > room - filled)
            return 0;
        for (; length > 0; length--, filled++)
            out[filled] = out[filled - distance];
    }
    return filled;
}

static size_t decode_chunk(unsigned flags, size_t parameter_count, const unsigned parameters[], size_t size,
                           size_t *capacity, void **chunk)
{
    if (!(flags & H5Z_FLAG_REVERSE) || parameter_count <= CHUNK_SIZE_PARAMETER)
        return 0;
    size_t room =
        (size_t)parameters[CHUNK_SIZE_PARAMETER] + 64; /* an earlier filter may have added a checksum */
    unsigned char *packed = *chunk, *plain = H5allocate_memory(room, true);
    size = plain ? expand(packed, packed + size, plain, room) : 0;
    H5free_memory(size > 0 ? packed : plain);
    if (size > 0) {
        *chunk = plain;
        *capacity = room;
    }
    return size;
}

bool h5_lzf_register(void)
{
    static const H5Z_class2_t decoder = {H5Z_CLASS_T_VERS, LZF_FILTER, 0, 1, "lzf", NULL, NULL, decode_chunk};
    return H5Zfilter_avail(LZF_FILTER) <= 0 && H5Zregister(&decoder) >= 0;
}

void h5_lzf_unregister(void)
{
    H5Zunregister(LZF_FILTER);
}
