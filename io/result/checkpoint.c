#include "io/result/checkpoint.h"

#include "io/hdf5/checksum.h"
#include "io/option_table.h"
#include "io/output_file.h"
#include "io/text/codec.h"

#include <string.h>
#include <unistd.h>

static boxlp_status save(boxlp_context *ctx, void *user, const boxlp_result *state)
{
    const checkpoint_file *file = user;
    return result_write(ctx, file->path, &file->origin, file->model, state, true);
}

static boxlp_status compare_origins(boxlp_context *ctx, const char *path, const result_origin *stored,
                                    const result_origin *wanted)
{
    if (stored->checksum != wanted->checksum)
        return context_fail(ctx, BOXLP_ERROR_INPUT, "%s: the checkpoint was made from another model", path);
    if (strcmp(stored->command, wanted->command) != 0)
        return context_fail(ctx, BOXLP_ERROR_INPUT, "%s: the checkpoint was made by %s, not %s", path,
                            stored->command, wanted->command);
    for (const option_entry *entry = OPTION_TABLE; entry->name; entry++) {
        char then[64], now[64];
        option_get(entry, &stored->options, then, sizeof then);
        option_get(entry, &wanted->options, now, sizeof now);
        if (entry->shapes_answer && strcmp(then, now) != 0)
            return context_fail(ctx, BOXLP_ERROR_INPUT, "%s: the checkpoint was made with %s = %s, not %s",
                                path, entry->name, *then ? then : "none", *now ? now : "none");
    }
    return BOXLP_OK;
}

static boxlp_status load(boxlp_context *ctx, checkpoint_file *file, const boxlp_model *worked)
{
    result_origin stored;
    TRY(context_agree(ctx, ctx->group.rank == 0 ? checksum_check(ctx, file->path) : BOXLP_OK));
    TRY(result_read_origin(ctx, file->path, &stored));
    TRY(compare_origins(ctx, file->path, &stored, &file->origin));
    return result_read(ctx, file->path, &file->origin, worked, &file->keeper.resume);
}

boxlp_status checkpoint_open(boxlp_context *ctx, const char *path, const result_origin *origin,
                             const boxlp_model *model, const boxlp_model *worked, checkpoint_file *out)
{
    bool leads = ctx->group.rank == 0;
    *out = (checkpoint_file){.path = path, .model = model, .origin = *origin};
    if (packing_of_path(path) != PACKING_NONE)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "%s: a checkpoint is not compressed; leave out %s",
                            path, packing_suffix(packing_of_path(path)));
    TRY(context_agree(ctx, leads ? output_check(ctx, path) : BOXLP_OK));
    out->origin.checksum = model_checksum(ctx, model);
    if (comm_any(&ctx->group, leads && access(path, F_OK) == 0)) {
        boxlp_status status = load(ctx, out, worked);
        if (status != BOXLP_OK)
            return context_fail(ctx, status,
                                "%s; it is left untouched. Remove it or name another to start afresh",
                                ctx->message);
        context_log(ctx, BOXLP_LOG_INFO, "resuming from %s", path);
    }
    if (leads)
        output_sweep(path);
    out->keeper =
        (checkpointer){out->keeper.resume, save, out, origin->options.checkpoint_every, context_clock()};
    return BOXLP_OK;
}
