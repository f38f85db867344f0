#include "io/text/export_names.h"

#include "io/text/text_reader.h"
#include "kernels/memory.h"
#include "kernels/random.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROOM_FOR_NUMBER = 22 };

bool export_append_name(name_list *names, const char *name, const char *suffix)
{
    char *joined;
    int length = asprintf(&joined, "%s%s", name, suffix);
    if (length < 0)
        return false;
    bool stored = names_append(names, joined, length);
    free(joined);
    return stored;
}

bool export_column_names(const boxlp_model *model, name_list *out)
{
    char buffer[NAME_BUFFER_SIZE];
    for (int j = 0; j < model->columns; j++)
        if (!export_append_name(out, model_column_name(model, j, buffer), ""))
            return false;
    return true;
}

static int compare_hashes(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* Collective. Equal hashes meet on one rank. A chance collision only costs needless numbering. */
static boxlp_status find_repeats(boxlp_context *ctx, const comm *group, const name_list *names, bool *found)
{
    uint64_t *hashes = NEW(uint64_t, names->count), *mine = NULL;
    int64_t *counts = NEW(int64_t, 2 * group->size), total = 0;
    if (!comm_any(group, !hashes || !counts)) {
        for (int64_t k = 0; k < names->count; k++) {
            for (const char *c = name_at(names, k); *c; c++)
                hashes[k] = random_mix(hashes[k] + (unsigned char)*c);
            counts[(hashes[k] >> 32) * (uint64_t)group->size >> 32]++;
        }
        qsort(hashes, (size_t)names->count, sizeof *hashes, compare_hashes);
        mine = comm_exchange(group, hashes, counts, sizeof *hashes, counts + group->size);
    }
    for (int rank = 0; mine && rank < group->size; rank++)
        total += counts[group->size + rank];
    if (mine)
        qsort(mine, (size_t)total, sizeof *mine, compare_hashes);
    *found = false;
    for (int64_t k = 1; k < total; k++)
        *found |= mine[k] == mine[k - 1];
    *found = comm_any(&ctx->group, *found);
    boxlp_status status = context_agree_memory(ctx, mine);
    free(hashes);
    free(counts);
    free(mine);
    return status;
}

static void replace_controls(char *name)
{
    char *to = name;
    for (const char *at = name; *at;) {
        int control = encoding_control_length(at);
        *to++ = (char)(control > 0 ? '_' : *at);
        at += MAX(control, 1);
    }
    *to = 0;
}

/* Numbers them from `first_number`, unless that is 0. Returns how many changed, or -1 if memory is short. */
static int64_t sanitise_all(name_list *names, name_sanitiser sanitise, int64_t first_number)
{
    name_list sanitised = {0};
    int64_t changed = 0;
    for (int64_t k = 0; changed >= 0 && k < names->count; k++) {
        const char *old = name_at(names, k);
        char name[EXPORT_LONGEST_NAME + 2], suffix[ROOM_FOR_NUMBER] = "";
        size_t length = strnlen(old, EXPORT_LONGEST_NAME - 1 - (first_number ? ROOM_FOR_NUMBER : 0));
        while (length > 0 && (old[length] & 0xc0) == 0x80)
            length--;
        snprintf(name, sizeof name, "%.*s", (int)length, length > 0 ? old : "");
        replace_controls(name);
        sanitise(name);
        if (first_number)
            snprintf(suffix, sizeof suffix, "_%" PRId64, first_number + k);
        changed += strcmp(name, old) != 0;
        if (!export_append_name(&sanitised, name, suffix))
            changed = -1;
    }
    names_release(names);
    *names = sanitised;
    return changed;
}

boxlp_status export_names(boxlp_context *ctx, const char *path, const char *what, bool by_rank,
                          name_sanitiser sanitise, name_list *names)
{
    const comm *group = by_rank ? &ctx->group : &COMM_SERIAL;
    int64_t changed = sanitise_all(names, sanitise, 0);
    bool repeats;
    TRY(context_agree_memory(ctx, changed >= 0));
    TRY(find_repeats(ctx, group, names, &repeats));
    changed = comm_integer(group, COMM_SUM, changed);
    if (changed > 0)
        context_log(ctx, BOXLP_LOG_WARNING, "%s: %" PRId64 " of the %s names are changed to suit the format",
                    path, changed, what);
    if (!repeats)
        return BOXLP_OK;
    context_log(ctx, BOXLP_LOG_WARNING, "%s: some %s names repeat, so each gets its number appended", path,
                what);
    return context_agree_memory(ctx,
                                sanitise_all(names, sanitise, 1 + comm_offset(group, names->count)) >= 0);
}

void export_unused_name(const boxlp_context *ctx, const name_list *names, const char *wanted,
                        char out[NAME_BUFFER_SIZE])
{
    snprintf(out, NAME_BUFFER_SIZE, "%s", wanted);
    for (int attempt = 1;; attempt++) {
        bool used = false;
        for (int64_t k = 0; !used && k < names->count; k++)
            used = strcmp(name_at(names, k), out) == 0;
        if (!comm_any(&ctx->group, used))
            return;
        snprintf(out, NAME_BUFFER_SIZE, "%s%d", wanted, attempt);
    }
}

static bool any_huge(const double *limits, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        if (isfinite(limits[k]) && fabs(limits[k]) >= SOLVER_INFINITY)
            return true;
    return false;
}

void export_warn_of_numbers(const boxlp_context *ctx, const char *path, const boxlp_model *model,
                            bool used_fraction)
{
    if (comm_any(&ctx->group, any_huge(model->row_lower, model->a.rows) ||
                                  any_huge(model->row_upper, model->a.rows) ||
                                  any_huge(model->col_lower, model->columns) ||
                                  any_huge(model->col_upper, model->columns)))
        context_log(ctx, BOXLP_LOG_WARNING,
                    "%s: in this format, limits from 1e20 on read back as infinite; .h5 and .ine keep them",
                    path);
    if (comm_any(&ctx->group, used_fraction))
        context_log(ctx, BOXLP_LOG_WARNING,
                    "%s: exact numbers with no finite decimal are written as p/q, which other programs read "
                    "only in .ine",
                    path);
}
