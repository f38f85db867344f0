/* Apart from portable.h, so that the names of unistd.h do not reach every file. */
#include <errno.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#if !BOXLP_HAVE_FALLOCATE
int portable_extend(int descriptor, off_t size)
{
    struct stat file;
    struct statvfs disk;
    if (fstat(descriptor, &file) != 0)
        return -1;
    if (size <= file.st_size)
        return 0;
    if (fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0 &&
        (double)disk.f_bavail * (double)disk.f_frsize < (double)(size - file.st_size)) {
        errno = ENOSPC;
        return -1;
    }
    return ftruncate(descriptor, size);
}
#endif
