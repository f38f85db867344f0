/* Stand-ins for what a C library other than glibc may lack. cmake/portability.cmake finds out what is there,
 * and if anything is missing has the compiler include this header before every file. */
#ifndef BOXLP_KERNELS_PORTABLE_H
#define BOXLP_KERNELS_PORTABLE_H

/* The system's own declarations come first, so that the macros below leave them alone. */
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#ifndef HOST_NAME_MAX
#define HOST_NAME_MAX 255
#endif
#ifndef MADV_HUGEPAGE
#define MADV_HUGEPAGE MADV_NORMAL
#endif
#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif
#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

#if !BOXLP_HAVE_STRCHRNUL
#define strchrnul portable_strchrnul
static inline char *strchrnul(const char *text, int letter)
{
    const char *found = strchr(text, letter);
    return (char *)(found ? found : text + strlen(text));
}
#endif

#if !BOXLP_HAVE_MEMRCHR
#define memrchr portable_memrchr
static inline void *memrchr(const void *bytes, int value, size_t count)
{
    for (const unsigned char *at = (const unsigned char *)bytes + count; at != bytes;)
        if (*--at == (unsigned char)value)
            return (void *)at;
    return NULL;
}
#endif

#if !BOXLP_HAVE_MEMPCPY
#define mempcpy portable_mempcpy
static inline void *mempcpy(void *to, const void *from, size_t count)
{
    return (char *)memcpy(to, from, count) + count;
}
#endif

/* For mode 0 only. It reserves nothing, but fails as the writes would: beyond a limit on the size of files,
 * or on a disk that is already too full. */
#if !BOXLP_HAVE_FALLOCATE
#define fallocate(descriptor, mode, offset, bytes) portable_extend(descriptor, (offset) + (bytes))
int portable_extend(int descriptor, off_t size);
#endif

/* The BSDs have had a qsort_r with another order of arguments. */
#if !BOXLP_HAVE_QSORT_R
#undef qsort_r
#define qsort_r portable_qsort_r
static _Thread_local struct portable_order {
    int (*compare)(const void *, const void *, void *);
    void *user;
} portable_order;

static inline int portable_compare(const void *a, const void *b)
{
    return portable_order.compare(a, b, portable_order.user);
}

static inline void qsort_r(void *items, size_t count, size_t size,
                           int (*compare)(const void *, const void *, void *), void *user)
{
    struct portable_order outer = portable_order;
    portable_order = (struct portable_order){compare, user};
    qsort(items, count, size, portable_compare);
    portable_order = outer;
}
#endif

#endif
