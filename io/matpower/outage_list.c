/* The option `outages`: all, none, a list such as 3,7,10-12, or a file of such numbers and ranges. */
#include "io/matpower/matpower.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#define SEPARATORS " \t\r,;"

typedef struct outage_list {
    bool *asked; /* by row of mpc.branch, from 1; with a spare one at each end */
    int rows;
} outage_list;

/* False if the word is neither a row nor a range of rows. */
static bool mark_word(outage_list *list, word item)
{
    char *end;
    long first = strtol(item.text, &end, 10), last = *end == '-' ? strtol(end + 1, &end, 10) : first;
    if (end != item.text + item.length || first < 1 || last < first || last > list->rows)
        return false;
    for (long row = first; row <= last; row++)
        list->asked[row] = true;
    return true;
}

/* Returns the first word that is refused, or an empty one. */
static word mark_line(outage_list *list, char *line)
{
    for (;;) {
        line += strspn(line, SEPARATORS);
        word item = {line, (int)strcspn(line, SEPARATORS "#%")};
        if (item.length == 0 || !mark_word(list, item))
            return item;
        line += item.length;
    }
}

static boxlp_status mark_file(boxlp_context *ctx, const char *path, outage_list *list)
{
    text_source source = {.name = byte_stream_name(path), .options = &OPTIONS_DEFAULT};
    TRY(context_agree(ctx, ctx->group.rank == 0 ? byte_stream_open(ctx, path, INT64_MAX, &source.stream)
                                                : BOXLP_OK));
    text_reader in;
    text_open(&in, ctx, &source);
    for (char *line; (line = text_line(&in));) {
        word refused = mark_line(list, line);
        bool is_header =
            in.line == 1 && word_among(word_trim((word){line, (int)strlen(line)}), "branch outage");
        if (refused.length > 0 && !is_header)
            text_fail(&in, "'%.*s' is not a branch: they are the rows of mpc.branch, from 1 to %d",
                      SHOWN(refused), list->rows);
    }
    boxlp_status status = text_close(&in);
    byte_stream_close(&source.stream);
    return status;
}

/* False if the ranges do not fit. */
static bool spell_list(const outage_list *list, char text[OPTION_TEXT_SIZE])
{
    int used = 0;
    snprintf(text, OPTION_TEXT_SIZE, "none");
    for (int row = 1; row <= list->rows && used < OPTION_TEXT_SIZE; row++)
        if (list->asked[row] && !(list->asked[row - 1] && list->asked[row + 1]))
            used += snprintf(text + used, (size_t)(OPTION_TEXT_SIZE - used), "%s%d",
                             list->asked[row - 1] ? "-"
                             : used > 0           ? ","
                                                  : "",
                             row);
    return used < OPTION_TEXT_SIZE;
}

/* A result then holds the list itself, or else the file's absolute path. */
static void remember(const boxlp_context *ctx, const outage_list *list, char option[OPTION_TEXT_SIZE])
{
    char text[PATH_MAX];
    if (spell_list(list, text) || (realpath(option, text) && strlen(text) < OPTION_TEXT_SIZE))
        memcpy(option, text, strlen(text) + 1);
    comm_broadcast(&ctx->group, 0, option, OPTION_TEXT_SIZE, 1);
}

static boxlp_status mark_option(boxlp_context *ctx, char *option, outage_list *list)
{
    if (option[strspn(option, "0123456789,-")] || strcmp(option, "-") == 0) {
        TRY(mark_file(ctx, option, list));
        remember(ctx, list, option);
        return BOXLP_OK;
    }
    word refused = mark_line(list, option);
    if (refused.length == 0)
        return BOXLP_OK;
    return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                        "outages: '%.*s' is not a branch: they are the rows of mpc.branch, from 1 to %d",
                        SHOWN(refused), list->rows);
}

boxlp_status outage_list_read(boxlp_context *ctx, network *net, int branch_rows)
{
    char *option = net->options.outages;
    bool all = strcmp(option, "all") == 0;
    outage_list list = {ARENA_NEW(&net->pool, bool, branch_rows + 2), branch_rows};
    net->outages = ARENA_NEW(&net->pool, int, net->branch_count);
    TRY(context_agree_memory(ctx, !net->pool.failed));
    if (!all && strcmp(option, "none") != 0)
        TRY(mark_option(ctx, option, &list));
    for (int l = 0; l < net->branch_count; l++) {
        if (all || list.asked[net->branches[l].number])
            net->outages[net->outage_count++] = l;
        list.asked[net->branches[l].number] = false;
    }
    const bool *idle = memchr(list.asked, true, (size_t)branch_rows + 1);
    if (idle)
        context_log(ctx, BOXLP_LOG_WARNING,
                    "outages of branches that are out of service are left out, the first of branch %d",
                    (int)(idle - list.asked));
    return BOXLP_OK;
}
