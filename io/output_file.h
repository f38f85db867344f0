/* A file that appears whole or not at all: it is written under another name and then renamed. All local. */
#ifndef BOXLP_IO_OUTPUT_FILE_H
#define BOXLP_IO_OUTPUT_FILE_H

#include "mpi/context.h"

#include <limits.h>

typedef struct output_file {
    const char *path;
    bool direct; /* a standard stream, a device or a pipe, written in place */
    char target[PATH_MAX], temporary[PATH_MAX];
} output_file;

/* Creates the temporary file and returns its descriptor, which the caller closes. */
boxlp_status output_begin(boxlp_context *ctx, const char *path, output_file *out, int *descriptor);
/* If `status` is OK, flushes the file to disk and gives it its name; else removes it. */
boxlp_status output_end(boxlp_context *ctx, const output_file *file, boxlp_status status);
/* `code` is a value of errno. */
boxlp_status output_fail(boxlp_context *ctx, const char *path, int code);

/* Whether the path is "-" or anything else that is written in place. */
bool output_is_direct(const char *path);
/* The absolute name of a file beside the output: its own name, shortened if need be, and a suffix of a few
 * bytes. False with errno set. */
bool output_name_beside(const char *path, const char *suffix, char out[PATH_MAX]);

/* Removes the temporary files that killed writers of this path have left. */
void output_sweep(const char *path);
/* Whether the path could be written; an argument error if not. */
boxlp_status output_check(boxlp_context *ctx, const char *path);
/* Whether both name one regular file, present or future. */
bool output_same_file(const char *first, const char *second);

bool path_is_open_as(const char *path, int descriptor);
bool path_has_suffix(const char *path, const char *suffix); /* in any letter case */

#endif
