/* Ranks that were started with different words would mix their models, or wait for each other for ever. */
#include "mpi/agreement.h"
#include "src/cli/cli.h"

#include <limits.h>

static bool agreed(session *s, boxlp_status status)
{
    if (status != BOXLP_ERROR_ARGUMENT)
        return session_check(s, status);
    return session_refuse(s, "%s; all ranks work on one task, unless --no-mpi runs each process by itself",
                          boxlp_context_message(s->ctx));
}

/* A rank whose own words were refused tells the others why. */
static bool all_parsed(session *s)
{
    boxlp_status status = BOXLP_OK;
    bool everywhere = !comm_any(&s->ctx->group, s->failure == EXIT_ANSWER);
    if (s->failure != EXIT_ANSWER)
        status = everywhere ? context_fail(s->ctx, BOXLP_ERROR_ARGUMENT, "%s", s->message)
                            : context_fail(s->ctx, BOXLP_ERROR_ARGUMENT, "on rank %d: %s", s->ctx->group.rank,
                                           s->message);
    return session_check(s, context_agree(s->ctx, status));
}

static bool same_operands(session *s)
{
    bool same = agreed(s, agreement_on_text(s->ctx, "the command", s->command->name));
    for (int k = 0; same && k < s->command->most_operands; k++) {
        char what[32];
        snprintf(what, sizeof what, "operand %d", k + 1);
        same = agreed(s, agreement_on_text(s->ctx, what, s->operands[k]));
    }
    return same;
}

/* Options are compared by value, so a default that is spelled out makes no difference. */
static bool same_flag(session *s, const flag_entry *flag)
{
    if (flag->own == FLAG_JSON || flag->own == FLAG_QUIET || flag->own == FLAG_THREADS)
        return true;
    bool negated = flag->own < 0 && strncmp(flag->name, "no-", 3) == 0;
    const char *name = flag->name + (negated ? 3 : 0);
    char what[64], value[PATH_MAX] = "";
    snprintf(what, sizeof what, "%s%s", negated ? "the option " : "--", name);
    if (flag->own < 0)
        boxlp_options_get(s->options, name, value, sizeof value);
    return agreed(s, agreement_on_text(s->ctx, what, flag->own < 0 ? value : s->flags[flag->own]));
}

static bool same_flags(session *s, const char *list)
{
    bool same = true;
    for (flag_entry flag; same && flags_next(&list, &flag);)
        same = same_flag(s, &flag);
    return same;
}

/* Each rank may have worked out the time that is left for itself. */
static bool take_least(session *s, const char *option)
{
    double least = comm_scalar(&s->ctx->group, COMM_MIN, session_option_number(s, option));
    return session_check(s, boxlp_options_set_number(s->ctx, s->options, option, least));
}

/* The operands that name inputs come first; what follows is an output, or the name of a row. */
static int input_count(const command *about)
{
    if (strcmp(about->name, "generate") == 0)
        return 0;
    return strstr(about->operands, "RESULT") ? 2 : 1;
}

/* One name may lead to different files, on other nodes or from other working directories. */
static bool same_files(session *s)
{
    bool same = true;
    for (int k = 0; same && k < input_count(s->command); k++)
        same = agreed(s, agreement_on_file(s->ctx, s->operands[k]));
    char checkpoint[PATH_MAX];
    boxlp_options_get(s->options, "checkpoint", checkpoint, sizeof checkpoint);
    return same && (!*checkpoint || agreed(s, agreement_on_file(s->ctx, checkpoint)));
}

bool ranks_agree(session *s)
{
    if (boxlp_context_ranks(s->ctx) == 1)
        return s->failure == EXIT_ANSWER;
    /* Rank 0 prints, but the others take part in the report. */
    s->flags[FLAG_JSON] = comm_any(&s->ctx->group, s->flags[FLAG_JSON]) ? "" : NULL;
    return all_parsed(s) && same_operands(s) && take_least(s, "time-limit") &&
           take_least(s, "checkpoint-every") && same_flags(s, s->command->flags) &&
           same_flags(s, COMMON_FLAGS) && same_files(s);
}
