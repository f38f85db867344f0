#include "io/output_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define TEMPORARY_MARK ".partial-"

enum { SUFFIX_ROOM = 32 }; /* for the mark and any process id */

/* The absolute name behind any links; its folder must exist. False with errno set. */
static bool resolve(const char *path, char target[PATH_MAX])
{
    if (realpath(path, target))
        return true;
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    if (errno != ENOENT || !*name)
        return false;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
    if (!realpath(folder, target))
        return false;
    size_t used = strlen(target);
    errno = ENAMETOOLONG;
    return (size_t)snprintf(target + used, PATH_MAX - used, "/%s", name) < PATH_MAX - used;
}

bool output_name_beside(const char *path, const char *suffix, char out[PATH_MAX])
{
    if (!resolve(path, out))
        return false;
    char *name = strrchr(out, '/') + 1;
    size_t length = strlen(name);
    if (length > NAME_MAX - SUFFIX_ROOM) {
        unsigned long hash = crc32(0, (const unsigned char *)name, (unsigned)length);
        snprintf(name + NAME_MAX - 2 * SUFFIX_ROOM, SUFFIX_ROOM, "-%08lx", hash);
    }
    size_t used = strlen(out);
    errno = ENAMETOOLONG;
    return used + SUFFIX_ROOM < PATH_MAX && snprintf(out + used, SUFFIX_ROOM, "%s", suffix) < SUFFIX_ROOM;
}

bool path_is_open_as(const char *path, int descriptor)
{
    struct stat named, opened;
    return stat(path, &named) == 0 && fstat(descriptor, &opened) == 0 && named.st_dev == opened.st_dev &&
           named.st_ino == opened.st_ino;
}

/* The standard stream that a path leads to, or -1. Opening its file anew would give a second offset, and what
 * is printed later would overwrite the output. */
static int standard_stream(const char *path)
{
    if (strcmp(path, "-") == 0 || path_is_open_as(path, STDOUT_FILENO))
        return STDOUT_FILENO;
    return path_is_open_as(path, STDERR_FILENO) ? STDERR_FILENO : -1;
}

bool output_is_direct(const char *path)
{
    struct stat about;
    return standard_stream(path) >= 0 || (stat(path, &about) == 0 && !S_ISREG(about.st_mode));
}

boxlp_status output_fail(boxlp_context *ctx, const char *path, int code)
{
    return context_fail(ctx, BOXLP_ERROR_OUTPUT, "%s: cannot write: %s", path, strerror(code));
}

boxlp_status output_begin(boxlp_context *ctx, const char *path, output_file *out, int *descriptor)
{
    *out = (output_file){.path = path, .direct = output_is_direct(path)};
    *descriptor = -1;
    char suffix[SUFFIX_ROOM];
    snprintf(suffix, sizeof suffix, TEMPORARY_MARK "%ld", (long)getpid());
    int stream = standard_stream(path);
    if (stream >= 0) {
        fflush(stream == STDOUT_FILENO ? stdout : stderr);
        *descriptor = dup(stream);
    } else if (out->direct) {
        *descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    } else if (resolve(path, out->target) && output_name_beside(path, suffix, out->temporary)) {
        unlink(out->temporary);
        *descriptor = open(out->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (*descriptor >= 0)
        return BOXLP_OK;
    *out->temporary = 0;
    return output_fail(ctx, path, errno);
}

/* Returns 0 or a value of errno. */
static int publish(const output_file *file)
{
    int descriptor = open(file->temporary, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    struct stat earlier;
    if (stat(file->target, &earlier) == 0)
        fchmod(descriptor, earlier.st_mode & 0777);
    int code = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
    close(descriptor);
    return code == 0 && rename(file->temporary, file->target) != 0 ? errno : code;
}

boxlp_status output_end(boxlp_context *ctx, const output_file *file, boxlp_status status)
{
    if (!*file->temporary)
        return status;
    int code = status == BOXLP_OK ? publish(file) : 0;
    if (code != 0)
        status = output_fail(ctx, file->path, code);
    if (status != BOXLP_OK)
        unlink(file->temporary);
    return status;
}

void output_sweep(const char *path)
{
    char stem[PATH_MAX];
    if (!output_name_beside(path, TEMPORARY_MARK, stem))
        return;
    char *prefix = strrchr(stem, '/') + 1;
    size_t length = strlen(prefix);
    prefix[-1] = 0;
    DIR *folder = opendir(*stem ? stem : "/");
    for (struct dirent *entry; folder && (entry = readdir(folder));)
        if (strncmp(entry->d_name, prefix, length) == 0 &&
            !entry->d_name[length + strspn(entry->d_name + length, "0123456789")])
            unlinkat(dirfd(folder), entry->d_name, 0);
    if (folder)
        closedir(folder);
}

boxlp_status output_check(boxlp_context *ctx, const char *path)
{
    struct stat about;
    char target[PATH_MAX];
    if (stat(path, &about) == 0 && S_ISDIR(about.st_mode)) {
        errno = EISDIR;
    } else if (output_is_direct(path)) {
        return BOXLP_OK;
    } else if (output_name_beside(path, "", target)) {
        strrchr(target, '/')[1] = 0;
        if (access(target, W_OK) == 0)
            return BOXLP_OK;
    }
    return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "%s: cannot write: %s", path, strerror(errno));
}

bool output_same_file(const char *first, const char *second)
{
    struct stat a, b;
    if (stat(first, &a) == 0 && stat(second, &b) == 0)
        return S_ISREG(a.st_mode) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
    char one[PATH_MAX], other[PATH_MAX];
    return resolve(first, one) && resolve(second, other) && strcmp(one, other) == 0;
}

bool path_has_suffix(const char *path, const char *suffix)
{
    size_t length = strlen(path), wanted = strlen(suffix);
    return length >= wanted && strcasecmp(path + length - wanted, suffix) == 0;
}
