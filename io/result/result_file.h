/* Results and checkpoints in HDF5; docs/results.md gives the layout. All are collective. */
#ifndef BOXLP_IO_RESULT_RESULT_FILE_H
#define BOXLP_IO_RESULT_RESULT_FILE_H

#include "src/model/result.h"

/* What a result is an answer to. */
typedef struct result_origin {
    char command[16]; /* "solve", "screen" or "ranges" */
    uint64_t checksum;
    boxlp_options options; /* no checkpoint path; a cutoff or the dual only if they were applied */
} result_origin;

/* The datasets of a list of proofs. */
typedef struct proof_paths {
    const char *table, *index, *value;
} proof_paths;

#define PROOF_PATHS(group) ((proof_paths){group "/table", group "/index", group "/value"})

/* `model` is the caller's, before any cutoff or dual. */
boxlp_status result_write(boxlp_context *ctx, const char *path, const result_origin *origin,
                          const boxlp_model *model, const boxlp_result *result, bool checksum);

boxlp_status result_read_origin(boxlp_context *ctx, const char *path, result_origin *out);
/* `worked` is the model after any cutoff or dual; arrays by row are distributed like its rows. */
boxlp_status result_read(boxlp_context *ctx, const char *path, const result_origin *origin,
                         const boxlp_model *worked, boxlp_result **out);

/* Local. */
const char *result_outcome_name(boxlp_outcome outcome);
const char *result_factor_name(factor_kind factor);

#endif
