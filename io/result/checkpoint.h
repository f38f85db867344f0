/* A checkpointer that keeps its state in a file. */
#ifndef BOXLP_IO_RESULT_CHECKPOINT_H
#define BOXLP_IO_RESULT_CHECKPOINT_H

#include "io/result/result_file.h"

/* Must not move while it is open. */
typedef struct checkpoint_file {
    checkpointer keeper;
    const char *path;
    const boxlp_model *model;
    result_origin origin;
} checkpoint_file;

/* Collective. If the file exists, keeper.resume holds its state, which the caller destroys. A file that is
 * damaged, or belongs to another model or other options, is an error and is left as it is. The models are as
 * for result_write and result_read; the origin's checksum is set here. */
boxlp_status checkpoint_open(boxlp_context *ctx, const char *path, const result_origin *origin,
                             const boxlp_model *model, const boxlp_model *worked, checkpoint_file *out);

#endif
