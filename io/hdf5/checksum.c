#include "io/hdf5/checksum.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define CHECKSUM_TITLE "boxlp checkpoint\n"

static bool compute_checksum(int descriptor, char header[CHECKSUM_SIZE])
{
    unsigned char block[1 << 16];
    uLong sum = crc32(0, NULL, 0);
    off_t size = CHECKSUM_SIZE;
    ssize_t count;
    for (; (count = pread(descriptor, block, sizeof block, size)) > 0; size += count)
        sum = crc32(sum, block, (uInt)count);
    memset(header, 0, CHECKSUM_SIZE);
    snprintf(header, CHECKSUM_SIZE, CHECKSUM_TITLE "bytes %lld\ncrc32 %08lx\n", (long long)size, sum);
    return count == 0;
}

int checksum_write(const char *path)
{
    char header[CHECKSUM_SIZE];
    int descriptor = open(path, O_RDWR | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    errno = EIO;
    int code =
        compute_checksum(descriptor, header) && pwrite(descriptor, header, CHECKSUM_SIZE, 0) == CHECKSUM_SIZE
            ? 0
            : errno;
    return close(descriptor) != 0 && code == 0 ? errno : code;
}

boxlp_status checksum_check(boxlp_context *ctx, const char *path)
{
    char stored[CHECKSUM_SIZE] = "", header[CHECKSUM_SIZE];
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const char *fault = NULL;
    if (descriptor < 0 || pread(descriptor, stored, CHECKSUM_SIZE, 0) < 0)
        fault = strerror(errno);
    else if (strncmp(stored, CHECKSUM_TITLE, strlen(CHECKSUM_TITLE)) != 0)
        fault = "this is not a boxlp checkpoint, or its start is damaged";
    else if (!compute_checksum(descriptor, header) || memcmp(stored, header, CHECKSUM_SIZE) != 0)
        fault = "the checkpoint is damaged or truncated";
    if (descriptor >= 0)
        close(descriptor);
    return fault ? context_fail(ctx, BOXLP_ERROR_INPUT, "%s: %s", path, fault) : BOXLP_OK;
}
