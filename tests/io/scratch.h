/* A folder for the files of a test. */
#ifndef BOXLP_TESTS_SCRATCH_H
#define BOXLP_TESTS_SCRATCH_H

#include "mpi/comm.h"

/* Collective; the ranks share the folder. Closing removes it. */
void scratch_open(const comm *group);
void scratch_close(const comm *group);

/* Valid until eight more have been asked for. */
const char *scratch_path(const char *name);
/* Both return the path. */
const char *scratch_bytes(const char *name, const void *bytes, size_t count);
const char *scratch_text(const char *name, const char *text);

/* With a zero byte appended. Release with free. */
char *whole_file(const char *path, size_t *count);

#endif
