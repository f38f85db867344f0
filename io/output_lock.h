/* Keeps two runs from writing one path. Outputs are replaced by renaming, so the lock is on an empty file
 * beside them. The kernel drops it when its process ends, however that happens. All local. */
#ifndef BOXLP_IO_OUTPUT_LOCK_H
#define BOXLP_IO_OUTPUT_LOCK_H

#include "mpi/context.h"

#include <limits.h>

struct boxlp_lock {
    int descriptor; /* -1 if nothing is held */
    char name[PATH_MAX];
};

/* An argument error if another holds it. Devices and pipes are not locked; a file system without locks gets a
 * warning. */
boxlp_status output_lock_take(boxlp_context *ctx, const char *path, boxlp_lock *out);
void output_lock_release(boxlp_lock *lock);

#endif
