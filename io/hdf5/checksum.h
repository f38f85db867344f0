/* A checksum of a file's bytes, kept in the block that HDF5 leaves to its user at the start. It shows
 * damage before the HDF5 library gets to see any. Both functions are local. */
#ifndef BOXLP_IO_HDF5_CHECKSUM_H
#define BOXLP_IO_HDF5_CHECKSUM_H

#include "mpi/context.h"

enum { CHECKSUM_SIZE = 512 };

/* Returns 0 or a value of errno. */
int checksum_write(const char *path);
boxlp_status checksum_check(boxlp_context *ctx, const char *path);

#endif
