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

#define TEMPORARY_MARK ".partial-"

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

/* /dev/stdout may lead to a regular file, which is still not ours to replace. */
static bool is_special(const char *path)
{
    struct stat about;
    return strcmp(path, "/dev/stdout") == 0 || strcmp(path, "/dev/stderr") == 0 ||
           (stat(path, &about) == 0 && !S_ISREG(about.st_mode));
}

boxlp_status output_fail(boxlp_context *ctx, const char *path, int code)
{
    return context_fail(ctx, BOXLP_ERROR_OUTPUT, "%s: cannot write: %s", path, strerror(code));
}

boxlp_status output_begin(boxlp_context *ctx, const char *path, output_file *out, int *descriptor)
{
    *out = (output_file){.path = path, .direct = is_special(path)};
    *descriptor = -1;
    if (out->direct) {
        *descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    } else if (resolve(path, out->target)) {
        snprintf(out->temporary, sizeof out->temporary, "%s" TEMPORARY_MARK "%ld", out->target,
                 (long)getpid());
        unlink(out->temporary);
        *descriptor = open(out->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    return *descriptor < 0 ? output_fail(ctx, path, errno) : BOXLP_OK;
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
    char target[PATH_MAX], prefix[NAME_MAX + 32];
    if (!resolve(path, target))
        return;
    char *name = strrchr(target, '/') + 1;
    size_t length = (size_t)snprintf(prefix, sizeof prefix, "%.*s" TEMPORARY_MARK, NAME_MAX, name);
    *name = 0;
    DIR *folder = opendir(target);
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
    } else if (is_special(path)) {
        return BOXLP_OK;
    } else if (resolve(path, target)) {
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
