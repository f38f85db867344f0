#include "io/model_file.h"

#include "io/format_guess.h"
#include "io/formats.h"
#include "io/matpower/matpower.h"
#include "io/metabolic/metabolic.h"
#include "io/option_table.h"
#include "io/text/codec.h"
#include "io/text/draft.h"

#include <string.h>

/* On one rank, only guessing and some rare dialects read a pipe twice, so a long one is not kept. */
enum { KEPT_BYTES_ALONE = 1 << 26 };

typedef struct file_format {
    const char *name, *extensions;
    draft_parser parse, second_choice; /* NULL for HDF5, and where there is `read` */
    boxlp_status (*write)(boxlp_context *ctx, const boxlp_model *model, const char *path);
    bool holds_inequalities, holds_generators;
    boxlp_status (*read)(boxlp_context *ctx, const text_source *source, boxlp_model **out);
} file_format;

static const file_format FORMATS[FORMAT_COUNT] = {
    [FORMAT_MPS] = {"mps", ".mps", mps_parse_free, mps_parse_fixed, mps_write, true, false, NULL},
    [FORMAT_LP] = {"lp", ".lp", lp_parse, NULL, lp_write, true, false, NULL},
    [FORMAT_INE] = {"ine", ".ine", ine_parse, NULL, ine_write, true, false, NULL},
    [FORMAT_EXT] = {"ext", ".ext", ext_parse, NULL, ine_write, false, true, NULL},
    [FORMAT_CSV] = {"csv", ".csv", csv_parse, NULL, csv_write, true, false, NULL},
    [FORMAT_TSV] = {"tsv", ".tsv", csv_parse, NULL, tsv_write, true, false, NULL},
    [FORMAT_HDF5] = {"h5", ".h5 .hdf5", NULL, NULL, h5_write_model, true, true, NULL},
    [FORMAT_MATPOWER] = {"m", ".m", .read = matpower_read},
    [FORMAT_SBML] = {"sbml", ".xml .sbml", .parse = sbml_parse},
    [FORMAT_COBRA_JSON] = {"json", ".json", .parse = cobra_json_parse},
};

static model_format format_of_extension(const char *path)
{
    size_t length = strlen(path) - strlen(packing_suffix(packing_of_path(path)));
    char *dot = memrchr(path, '.', length);
    for (model_format format = FORMAT_MPS; dot && format < FORMAT_COUNT; format++)
        if (word_among((word){dot, (int)(path + length - dot)}, FORMATS[format].extensions))
            return format;
    return FORMAT_AUTO;
}

const char *model_format_name(const char *path)
{
    return FORMATS[format_of_extension(path)].name;
}

static boxlp_status check_writable(boxlp_context *ctx, const char *path, model_format format)
{
    return FORMATS[format].write
               ? BOXLP_OK
               : context_fail(ctx, BOXLP_ERROR_ARGUMENT, "%s: the format %s is read, but not written", path,
                              FORMATS[format].name);
}

boxlp_status model_check_extension(boxlp_context *ctx, const char *path)
{
    if (format_of_extension(path) != FORMAT_AUTO)
        return check_writable(ctx, path, format_of_extension(path));
    return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                        "%s: without --format the extension gives the format, and must be .mps, .lp, .ine, "
                        ".ext, .csv, .tsv or .h5, perhaps before .gz, .bz2 or .xz",
                        path);
}

static boxlp_status guess(boxlp_context *ctx, const text_source *source, model_format *out)
{
    TRY(context_agree(ctx, source->stream ? format_guess(ctx, source->name, source->stream, out) : BOXLP_OK));
    comm_broadcast(&ctx->group, 0, out, 1, sizeof *out);
    context_log(ctx, BOXLP_LOG_INFO, "%s: read as %s, by its content; --format names another", source->name,
                FORMATS[*out].name);
    return BOXLP_OK;
}

/* Leaves the source open, and *format settled. */
static boxlp_status open_source(boxlp_context *ctx, const char *path, text_source *source,
                                model_format *format)
{
    int64_t kept = ctx->group.size > 1 ? INT64_MAX : KEPT_BYTES_ALONE;
    TRY(context_agree(ctx,
                      ctx->group.rank == 0 ? byte_stream_open(ctx, path, kept, &source->stream) : BOXLP_OK));
    return *format == FORMAT_AUTO ? guess(ctx, source, format) : BOXLP_OK;
}

static void warn_of_network_options(const boxlp_context *ctx, const char *name, const boxlp_options *options)
{
    for (const option_entry *entry = OPTION_TABLE; entry->name; entry++)
        if (option_shapes_network(entry) && !option_is_default(entry, options) &&
            strcmp(entry->name, "costs") != 0)
            context_log(ctx, BOXLP_LOG_WARNING, "%s is not a MATPOWER case, so --%s has no effect", name,
                        entry->name);
}

boxlp_status model_read_with(boxlp_context *ctx, const char *path, const boxlp_options *options,
                             boxlp_model **out)
{
    text_source source = {.name = byte_stream_name(path), .options = options};
    model_format format = options->format ? options->format : format_of_extension(path);
    if (!options->format && format == FORMAT_TSV) /* like .txt, it is given to text of many kinds */
        format = FORMAT_AUTO;
    *out = NULL;
    boxlp_status status = format == FORMAT_HDF5 ? BOXLP_OK : open_source(ctx, path, &source, &format);
    if (status == BOXLP_OK && format != FORMAT_MATPOWER)
        warn_of_network_options(ctx, source.name, options);
    if (status == BOXLP_OK && FORMATS[format].read)
        status = FORMATS[format].read(ctx, &source, out);
    else if (status == BOXLP_OK && format != FORMAT_HDF5)
        status = draft_read(ctx, &source, FORMATS[format].parse, FORMATS[format].second_choice, out);
    byte_stream_close(&source.stream);
    return status == BOXLP_OK && format == FORMAT_HDF5 ? h5_read_model(ctx, path, options->exact, out)
                                                       : status;
}

/* HDF5 is written from whole arrays, so the names that a network computes are stored for the while. */
static boxlp_status write_with_stored_names(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    boxlp_model named = *model;
    bool stored = true;
    named.row_names = (name_list){0};
    for (int64_t i = 0; stored && i < model->a.rows; i++) {
        char buffer[NAME_BUFFER_SIZE];
        const char *name = model_row_name(model, i, buffer);
        stored = names_append(&named.row_names, name, (int64_t)strlen(name));
    }
    boxlp_status status = context_agree_memory(ctx, stored);
    if (status == BOXLP_OK)
        status = h5_write_model(ctx, &named, path);
    names_release(&named.row_names);
    return status;
}

boxlp_status model_write_as(boxlp_context *ctx, const boxlp_model *model, const char *path,
                            model_format format)
{
    /* The two differ only in a line of the file, so either name will do where no extension would mislead. */
    if (format == FORMAT_INE || format == FORMAT_EXT)
        format = model->generators ? FORMAT_EXT : FORMAT_INE;
    if (format == FORMAT_AUTO) {
        TRY(model_check_extension(ctx, path));
        format = format_of_extension(path);
    }
    TRY(check_writable(ctx, path, format));
    if (!(model->generators ? FORMATS[format].holds_generators : FORMATS[format].holds_inequalities))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "%s: this format cannot hold %s; `enumerate` changes between the two", path,
                            model->generators
                                ? "points and rays, which go into .ext or .h5, but only inequalities"
                                : "inequalities, but only points and rays");
    if (format == FORMAT_HDF5 && model->network)
        return write_with_stored_names(ctx, model, path);
    return FORMATS[format].write(ctx, model, path);
}
