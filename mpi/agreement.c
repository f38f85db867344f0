#include "mpi/agreement.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <zlib.h>

/* A file up to this size is always compared by content, which takes some 20 ms. A larger one is read only if
 * the ranks see different inodes or times, so that on a shared file system each still reads just its rows. */
enum { ALWAYS_READ_BYTES = 1 << 24 };

/* The beginning is for the message; the checksum covers all of the text. */
typedef struct text_digest {
    char beginning[320];
    uint64_t checksum;
} text_digest;

static text_digest digest_of(const char *text)
{
    text_digest digest = {.checksum = crc32_z(0, (const Bytef *)text, strlen(text))};
    snprintf(digest.beginning, sizeof digest.beginning, "%s", text);
    return digest;
}

/* Collective. Whether this rank's text differs from that of rank 0, which `first` receives. */
static bool differs(const comm *group, const char *text, text_digest *first)
{
    text_digest mine = digest_of(text);
    *first = mine;
    comm_broadcast(group, 0, first, 1, sizeof *first);
    return first->checksum != mine.checksum || strcmp(first->beginning, mine.beginning) != 0;
}

boxlp_status agreement_on_text(boxlp_context *ctx, const char *what, const char *text)
{
    text_digest first;
    boxlp_status status = BOXLP_OK;
    text = text ? text : "";
    if (differs(&ctx->group, text, &first))
        status = context_fail(
            ctx, BOXLP_ERROR_ARGUMENT, "the ranks differ: %s is %s on rank 0 but %.320s on rank %d", what,
            *first.beginning ? first.beginning : "not given", *text ? text : "not given", ctx->group.rank);
    return context_agree(ctx, status);
}

static void describe_content(const char *path, char *text, size_t size)
{
    FILE *file = fopen(path, "rb");
    Bytef block[1 << 15];
    uint64_t bytes = 0;
    uLong checksum = 0;
    for (size_t count; file && (count = fread(block, 1, sizeof block, file)) > 0; bytes += count)
        checksum = crc32_z(checksum, block, count);
    if (file && !ferror(file))
        snprintf(text, size, "a file of %" PRIu64 " bytes with the checksum %08lx", bytes, checksum);
    else
        snprintf(text, size, "unreadable");
    if (file)
        fclose(file);
}

boxlp_status agreement_on_file(boxlp_context *ctx, const char *path)
{
    const comm *group = &ctx->group;
    if (group->size == 1)
        return BOXLP_OK;
    struct stat about = {0};
    bool exists = stat(path, &about) == 0, regular = exists && S_ISREG(about.st_mode);

    /* The device number is left out: nodes give one shared file system different ones. */
    char text[128];
    snprintf(text, sizeof text, "%ju %jd %jd.%ld %jd", (uintmax_t)about.st_ino, (intmax_t)about.st_size,
             (intmax_t)about.st_mtime, (long)about.st_mtim.tv_nsec, (intmax_t)about.st_ctime);
    text_digest first;
    if (!comm_any(group, differs(group, text, &first) || about.st_size <= ALWAYS_READ_BYTES))
        return BOXLP_OK;

    if (regular)
        describe_content(path, text, sizeof text);
    else
        snprintf(text, sizeof text, "%s", exists ? "no regular file" : "missing");
    return agreement_on_text(ctx, path, text);
}
