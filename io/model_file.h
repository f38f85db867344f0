/* Models in files. A format is named by the caller, or else by the extension, in any letter case and before
 * any .gz, .bz2 or .xz. The path "-" is standard input or output. */
#ifndef BOXLP_IO_MODEL_FILE_H
#define BOXLP_IO_MODEL_FILE_H

#include "src/model/model.h"
#include "src/model/options.h"

/* Collective. Each rank gets an even share of the rows; with the option `exact`, also the numbers as the file
 * spells them. A format that is not named is recognised by the content. On failure *out is NULL. */
boxlp_status model_read_with(boxlp_context *ctx, const char *path, const boxlp_options *options,
                             boxlp_model **out);

static inline boxlp_status model_read(boxlp_context *ctx, const char *path, bool exact, boxlp_model **out)
{
    boxlp_options options = OPTIONS_DEFAULT;
    options.exact = exact;
    return model_read_with(ctx, path, &options, out);
}

/* Collective. Warns of whatever the format cannot hold. */
boxlp_status model_write_as(boxlp_context *ctx, const boxlp_model *model, const char *path,
                            model_format format);

static inline boxlp_status model_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    return model_write_as(ctx, model, path, FORMAT_AUTO);
}

/* Local. The name of the format that the extension gives, or NULL. */
const char *model_format_name(const char *path);
/* Local. An argument error unless the extension names a format. */
boxlp_status model_check_extension(boxlp_context *ctx, const char *path);

#endif
