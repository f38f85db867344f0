#include "tests/io/reading.h"

#include "io/model_file.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"

#include <stdio.h>
#include <string.h>

static boxlp_context ctx;
static char logged[1 << 14];

static void listen(void *user, boxlp_log_level level, const char *line)
{
    (void)user;
    size_t used = strlen(logged);
    snprintf(logged + used, sizeof logged - used, "%s%s\n", level == BOXLP_LOG_WARNING ? "warning: " : "",
             line);
}

void reading_open(void)
{
    context_init(&ctx, COMM_SERIAL);
    ctx.log = listen;
    scratch_open(&ctx.group);
}

void reading_close(void)
{
    scratch_close(&ctx.group);
}

boxlp_model *reading_try(const char *name, const char *text, const char *options)
{
    boxlp_options chosen = OPTIONS_DEFAULT;
    char words[256], *rest = words;
    snprintf(words, sizeof words, "%s", options ? options : "");
    while (options && rest) {
        const char *option = strsep(&rest, " ");
        assert_int_equal(boxlp_options_set(&ctx, &chosen, option, strsep(&rest, " ")), BOXLP_OK);
    }
    boxlp_model *model;
    *logged = 0;
    if (boxlp_model_read(&ctx, scratch_text(name, text), &chosen, &model) != BOXLP_OK)
        listen(NULL, BOXLP_LOG_INFO, ctx.message);
    return model;
}

const char *reading_log(void)
{
    return logged;
}

static bool is_integer(const boxlp_model *model, int j)
{
    return model->integer && model->integer[j];
}

void assert_reads_as(const char *name, const char *text, const char *options, const char *plain)
{
    boxlp_model *wanted = reading_try(name, plain, NULL),
                *got = wanted ? reading_try(name, text, options) : NULL;
    bool same = got && model_checksum(&ctx, got) == model_checksum(&ctx, wanted) &&
                got->generators == wanted->generators;
    for (int j = 0; same && j < got->columns; j++)
        same = is_integer(got, j) == is_integer(wanted, j);
    model_destroy(&wanted);
    model_destroy(&got);
    if (!same)
        fail_msg("misread:\n%s\n%s", text, logged);
}

void assert_refused(const char *name, const char *text, const char *options, const char *part,
                    const char *other)
{
    boxlp_model *model = reading_try(name, text, options);
    if (model || !strstr(ctx.message, name) || !strstr(ctx.message, part) || !strstr(ctx.message, other))
        fail_msg("wanted \"%s\" and \"%s\" for:\n%s\n%s", part, other, text, logged);
}
