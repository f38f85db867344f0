/* Models in files. The format follows the extension, in any letter case, with or without .gz. */
#ifndef BOXLP_IO_MODEL_FILE_H
#define BOXLP_IO_MODEL_FILE_H

#include "src/model/model.h"

/* Collective. Each rank gets an even share of the rows; with `exact`, also the numbers as the file spells
 * them. On failure *out is NULL. */
boxlp_status model_read(boxlp_context *ctx, const char *path, bool exact, boxlp_model **out);

/* Collective. Warns of whatever the format cannot hold. */
boxlp_status model_write(boxlp_context *ctx, const boxlp_model *model, const char *path);

/* Local. An argument error unless the extension names a format. */
boxlp_status model_check_extension(boxlp_context *ctx, const char *path);

#endif
