#include "io/option_table.h"
#include "io/result/result_file.h"
#include "io/text/number_text.h"
#include "kernels/memory.h"

#include <stdlib.h>

boxlp_status boxlp_options_create(boxlp_context *ctx, boxlp_options **out)
{
    *out = NEW(boxlp_options, 1);
    if (!*out)
        return context_no_memory(ctx);
    **out = OPTIONS_DEFAULT;
    return BOXLP_OK;
}

void boxlp_options_destroy(boxlp_options **options)
{
    if (*options)
        free((*options)->checkpoint);
    free(*options);
    *options = NULL;
}

boxlp_status boxlp_options_set(boxlp_context *ctx, boxlp_options *options, const char *name,
                               const char *value)
{
    const option_entry *entry = option_find(name);
    if (!entry)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "there is no option '%s'", name);
    return option_set(ctx, entry, options, value ? value : "");
}

boxlp_status boxlp_options_set_number(boxlp_context *ctx, boxlp_options *options, const char *name,
                                      double value)
{
    char text[NUMBER_TEXT_SIZE];
    number_format(value, text);
    return boxlp_options_set(ctx, options, name, text);
}

bool boxlp_options_get(const boxlp_options *options, const char *name, char *value, int size)
{
    const option_entry *entry = option_find(name);
    if (entry && size > 0)
        option_get(entry, options ? options : &OPTIONS_DEFAULT, value, (size_t)size);
    return entry;
}

bool boxlp_options_describe(int index, const char **name, const char **values, const char **help)
{
    for (const option_entry *entry = OPTION_TABLE; entry->name; entry++)
        if (entry - OPTION_TABLE == index) {
            *name = entry->name;
            *values = entry->values;
            *help = entry->help;
            return true;
        }
    return false;
}

boxlp_status boxlp_options_read(boxlp_context *ctx, boxlp_options *options, const char *result_path)
{
    result_origin origin;
    TRY(result_read_origin(ctx, result_path, &origin));
    for (const option_entry *entry = OPTION_TABLE; entry->name; entry++)
        if (option_shapes_network(entry) && !option_is_default(entry, options)) {
            char given[OPTION_TEXT_SIZE];
            option_get(entry, options, given, sizeof given);
            TRY(option_set(ctx, entry, &origin.options, given));
        }
    free(options->checkpoint);
    const table_options *table = &options->table;
    if (table->header != HEADER_AUTO || *table->limit || *table->columns || *table->names)
        origin.options.table = *table;
    origin.options.format = options->format;
    *options = origin.options;
    return BOXLP_OK;
}
