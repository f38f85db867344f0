#include "io/model_file.h"

#include "io/formats.h"
#include "io/output_file.h"
#include "io/text/draft.h"

#include <string.h>

typedef struct file_format {
    const char *extensions;
    draft_parser parse, second_choice; /* NULL for HDF5 */
    boxlp_status (*write)(boxlp_context *ctx, const boxlp_model *model, const char *path);
    bool holds_inequalities, holds_generators;
} file_format;

static const file_format FORMATS[] = {
    {".mps", mps_parse_free, mps_parse_fixed, mps_write, true, false},
    {".lp", lp_parse, NULL, lp_write, true, false},
    {".ine", ine_parse, NULL, ine_write, true, false},
    {".ext", ext_parse, NULL, ine_write, false, true},
    {".csv", csv_parse, NULL, csv_write, true, false},
    {".h5 .hdf5", NULL, NULL, h5_write_model, true, true},
};

static boxlp_status find_format(boxlp_context *ctx, const char *path, const file_format **out)
{
    size_t length = strlen(path) - (path_has_suffix(path, ".gz") ? 3 : 0);
    char *dot = memrchr(path, '.', length);
    for (*out = FORMATS; *out < FORMATS + sizeof FORMATS / sizeof *FORMATS; ++*out)
        if (dot && word_among((word){dot, (int)(path + length - dot)}, (*out)->extensions))
            return BOXLP_OK;
    return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                        "%s: the extension gives the format, and must be .mps, .lp, .ine, .ext, .csv or .h5, "
                        "with or without .gz",
                        path);
}

boxlp_status model_check_extension(boxlp_context *ctx, const char *path)
{
    const file_format *format;
    return find_format(ctx, path, &format);
}

boxlp_status model_read(boxlp_context *ctx, const char *path, bool exact, boxlp_model **out)
{
    const file_format *format;
    *out = NULL;
    TRY(find_format(ctx, path, &format));
    return format->parse ? draft_read(ctx, path, exact, format->parse, format->second_choice, out)
                         : h5_read_model(ctx, path, exact, out);
}

boxlp_status model_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    const file_format *format;
    TRY(find_format(ctx, path, &format));
    if (!(model->generators ? format->holds_generators : format->holds_inequalities))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "%s: this format cannot hold %s; `enumerate` changes between the two", path,
                            model->generators
                                ? "points and rays, which go into .ext or .h5, but only inequalities"
                                : "inequalities, but only points and rays");
    return format->write(ctx, model, path);
}
