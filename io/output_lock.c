#include "io/output_lock.h"

#include "io/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define LOCK_SUFFIX ".boxlp-lock"

/* Another user's file may be open to reading only, which is enough for a lock except on NFS. */
static int open_lock_file(const char *name)
{
    int descriptor = open(name, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    return descriptor < 0 && errno == EACCES ? open(name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW) : descriptor;
}

/* Returns 0 or a value of errno. A holder removes the file before it unlocks, so a lock counts only if the
 * file still has its name; otherwise the next file of that name is tried. */
static int take(boxlp_lock *lock)
{
    for (;;) {
        int descriptor = open_lock_file(lock->name);
        if (descriptor < 0)
            return errno;
        int code = flock(descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
        if (code == 0 && path_is_open_as(lock->name, descriptor)) {
            lock->descriptor = descriptor;
            return 0;
        }
        close(descriptor);
        if (code != 0)
            return code;
    }
}

boxlp_status output_lock_take(boxlp_context *ctx, const char *path, boxlp_lock *out)
{
    out->descriptor = -1;
    if (output_is_direct(path))
        return BOXLP_OK;
    if (!output_name_beside(path, LOCK_SUFFIX, out->name))
        return output_fail(ctx, path, errno);
    int code = take(out);
    if (code == EWOULDBLOCK)
        return context_fail(
            ctx, BOXLP_ERROR_ARGUMENT,
            "%s: another running copy of boxlp writes this file. Give each copy its own outputs "
            "and checkpoint; if the copies were meant as ranks of one run, start them with "
            "mpirun or srun --mpi=pmix",
            path);
    if (code != 0) {
        unlink(out->name);
        context_log(ctx, BOXLP_LOG_WARNING, "%s cannot be locked (%s), so let no other run write it", path,
                    strerror(code));
    }
    return BOXLP_OK;
}

void output_lock_release(boxlp_lock *lock)
{
    if (lock->descriptor < 0)
        return;
    unlink(lock->name);
    close(lock->descriptor);
    lock->descriptor = -1;
}
