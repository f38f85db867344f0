#include "io/seal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define SEAL_TITLE "boxlp checkpoint\n"

static bool compute_seal(int descriptor, char seal[SEAL_SIZE])
{
    unsigned char block[1 << 16];
    uLong sum = crc32(0, NULL, 0);
    off_t size = SEAL_SIZE;
    ssize_t count;
    for (; (count = pread(descriptor, block, sizeof block, size)) > 0; size += count)
        sum = crc32(sum, block, (uInt)count);
    memset(seal, 0, SEAL_SIZE);
    snprintf(seal, SEAL_SIZE, SEAL_TITLE "bytes %lld\ncrc32 %08lx\n", (long long)size, sum);
    return count == 0;
}

int seal_write(const char *path)
{
    char seal[SEAL_SIZE];
    int descriptor = open(path, O_RDWR | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    errno = EIO;
    int code =
        compute_seal(descriptor, seal) && pwrite(descriptor, seal, SEAL_SIZE, 0) == SEAL_SIZE ? 0 : errno;
    return close(descriptor) != 0 && code == 0 ? errno : code;
}

boxlp_status seal_check(boxlp_context *ctx, const char *path)
{
    char stored[SEAL_SIZE] = "", seal[SEAL_SIZE];
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const char *fault = NULL;
    if (descriptor < 0 || pread(descriptor, stored, SEAL_SIZE, 0) < 0)
        fault = strerror(errno);
    else if (strncmp(stored, SEAL_TITLE, strlen(SEAL_TITLE)) != 0)
        fault = "this is not a boxlp checkpoint, or its start is damaged";
    else if (!compute_seal(descriptor, seal) || memcmp(stored, seal, SEAL_SIZE) != 0)
        fault = "the checkpoint is damaged or truncated";
    if (descriptor >= 0)
        close(descriptor);
    return fault ? context_fail(ctx, BOXLP_ERROR_INPUT, "%s: %s", path, fault) : BOXLP_OK;
}
