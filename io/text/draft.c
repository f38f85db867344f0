#include "io/text/draft.h"

#include "kernels/memory.h"
#include "src/model/capacity.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void draft_expect_rows(draft *d, int64_t total)
{
    const comm *group = &d->in.ctx->group;
    d->first_kept = comm_share_start(group, total, group->rank);
    d->end_kept = comm_share_start(group, total, group->rank + 1);
    d->share_known = true;
}

bool draft_add_column(draft *d, word name)
{
    if (d->columns == MOST_COLUMNS)
        return text_fail(&d->in, "there are more than the %d columns allowed", MOST_COLUMNS);
    if (!text_check_name(&d->in, name) ||
        !text_allocated(&d->in, RESERVE(d->integer, d->integer_capacity, d->columns + 1)))
        return false;
    d->integer[d->columns++] = 0;
    return text_allocated(&d->in, name_table_add(&d->col_names, name.text, name.length) &&
                                      numbers_push(&d->cost, PLAIN(0)) &&
                                      numbers_push(&d->col_lower, PLAIN(d->is_table ? -INFINITY : 0)) &&
                                      numbers_push(&d->col_upper, PLAIN(INFINITY)));
}

static bool add_row_name(draft *d, word name)
{
    /* Rows without a name get the usual one, as soon as some row has a name. */
    int64_t local = d->rows - d->first_kept;
    if (name.length == 0 && d->row_names.count == 0)
        return true;
    for (int64_t i = d->row_names.count; i < local + (name.length == 0); i++) {
        char usual[NAME_BUFFER_SIZE];
        if (!names_append(&d->row_names, usual,
                          snprintf(usual, sizeof usual, "R%" PRId64, d->first_kept + i + 1)))
            return false;
    }
    return name.length == 0 || encoding_append_name(&d->row_names, name.text, name.length);
}

bool draft_add_row(draft *d, word name)
{
    if (!text_check_name(&d->in, name))
        return false;
    bool stored =
        !draft_keeps(d, d->rows) || (add_row_name(d, name) && numbers_push(&d->row_lower, PLAIN(-INFINITY)) &&
                                     numbers_push(&d->row_upper, PLAIN(INFINITY)));
    d->rows++;
    return text_allocated(&d->in, stored);
}

static bool mark_cell(draft *d, int64_t cell)
{
    int64_t before = d->nonzero_capacity;
    if (cell / 64 >= before) {
        if (!RESERVE(d->nonzero, d->nonzero_capacity, cell / 64 + 1))
            return false;
        CLEAR(d->nonzero + before, d->nonzero_capacity - before);
    }
    d->nonzero[cell / 64] |= UINT64_C(1) << cell % 64;
    return true;
}

bool draft_add_entry(draft *d, int64_t row, int column, number x)
{
    int64_t local = row - d->first_kept, count = d->value.count;
    if (x.value == 0)
        return true;
    if (d->is_table)
        return text_allocated(&d->in,
                              mark_cell(d, local * d->columns + column) && numbers_push(&d->value, x));
    if (local >= INT_MAX)
        return text_fail(&d->in, "one rank can take %d rows of this format; use more ranks", INT_MAX);
    if (count >= d->place_capacity &&
        !text_allocated(&d->in, RESERVE(d->place, d->place_capacity, count + 1)))
        return false;
    d->place[count] = (entry_place){(int)local, column};
    return numbers_push(&d->value, x) || text_allocated(&d->in, false);
}

enum { LIST_COUNT = 7 };

static number_list *list_of(draft *d, int k)
{
    return (number_list *[]){&d->row_lower, &d->row_upper, &d->col_lower, &d->col_upper,
                             &d->cost,      &d->offset,    &d->value}[k];
}

static void release(draft *d)
{
    for (int k = 0; k < LIST_COUNT; k++)
        numbers_release(list_of(d, k));
    names_release(&d->row_names);
    name_table_release(&d->col_names);
    free(d->integer);
    free(d->projection);
    free(d->place);
    free(d->nonzero);
}

/* Collective. Replaces the draft by that of one pass over the file. */
static boxlp_status run_pass_once(draft *d, draft_parser parse, int64_t rows)
{
    text_reader earlier = d->in;
    release(d);
    *d = (draft){
        .source = d->source, .hints = d->hints, .end_kept = earlier.ctx->group.size == 1 ? INT64_MAX : 0};
    text_open(&d->in, earlier.ctx, d->source);
    d->in.warned_to = MAX(earlier.line, earlier.warned_to);
    for (int k = 0; k < LIST_COUNT; k++)
        list_of(d, k)->keeps_exact = d->in.exact;
    if (rows >= 0)
        draft_expect_rows(d, rows);
    if (text_allocated(&d->in, numbers_push(&d->offset, PLAIN(0))))
        parse(d);
    return text_close(&d->in);
}

static boxlp_status run_pass(draft *d, draft_parser parse, int64_t rows)
{
    unsigned hints;
    do {
        hints = d->hints;
        TRY(run_pass_once(d, parse, rows));
    } while (d->hints != hints);
    return BOXLP_OK;
}

static boxlp_status run_second_choice(draft *d, draft_parser parse)
{
    boxlp_context *ctx = d->in.ctx;
    char first_error[CONTEXT_MESSAGE_SIZE];
    memcpy(first_error, ctx->message, sizeof first_error);
    int64_t first_line = comm_integer(&ctx->group, COMM_MIN, d->in.line);
    boxlp_status status = run_pass(d, parse, -1);
    if (status == BOXLP_ERROR_INPUT && comm_integer(&ctx->group, COMM_MIN, d->in.line) <= first_line)
        memcpy(ctx->message, first_error, sizeof first_error);
    return status;
}

static boxlp_status parse_file(draft *d, draft_parser parse, draft_parser second_choice)
{
    boxlp_status status = run_pass(d, parse, -1);
    if (status == BOXLP_ERROR_INPUT && second_choice) {
        parse = second_choice;
        status = run_second_choice(d, parse);
    }
    if (status != BOXLP_OK || d->share_known || d->in.ctx->group.size == 1)
        return status;
    int64_t rows = d->rows;
    TRY(run_pass(d, parse, rows));
    if (d->rows != rows)
        return context_fail(d->in.ctx, BOXLP_ERROR_INPUT, "%s: the file changed while it was read",
                            d->in.path);
    return BOXLP_OK;
}

/* A list that the parser left empty keeps the model's defaults. */
static bool move_numbers(number_list *from, int64_t count, double *to, rationals *exact)
{
    COPY(to, from->value, from->count);
    *exact = from->exact;
    from->exact = (rationals){0};
    return !from->keeps_exact || rationals_resize(exact, count);
}

/* Collective. Either all ranks name their rows or none does. */
static bool move_row_names(draft *d, boxlp_model *model)
{
    bool named = comm_any(&d->in.ctx->group, d->row_names.count > 0), stored = true;
    for (int64_t i = d->row_names.count; named && stored && i < model->a.rows; i++) {
        char buffer[NAME_BUFFER_SIZE];
        const char *usual = model_row_name(model, i, buffer);
        stored = names_append(&d->row_names, usual, (int64_t)strlen(usual));
    }
    model->row_names = d->row_names;
    d->row_names = (name_list){0};
    return stored;
}

static bool move_all_but_matrix(draft *d, boxlp_model *model)
{
    exact_numbers *exact = &model->exact;
    bool stored = move_row_names(d, model) &&
                  move_numbers(&d->row_lower, model->a.rows, model->row_lower, &exact->row_lower) &&
                  move_numbers(&d->row_upper, model->a.rows, model->row_upper, &exact->row_upper) &&
                  move_numbers(&d->col_lower, d->columns, model->col_lower, &exact->col_lower) &&
                  move_numbers(&d->col_upper, d->columns, model->col_upper, &exact->col_upper) &&
                  move_numbers(&d->cost, d->columns, model->cost, &exact->cost) &&
                  move_numbers(&d->offset, 1, &model->offset, &exact->offset);
    for (int64_t j = 0; stored && j < d->col_names.names.count; j++) {
        const char *name = name_table_at(&d->col_names, j);
        stored = encoding_append_name(&model->col_names, name, (int64_t)strlen(name));
    }
    if (d->integer && memchr(d->integer, 1, (size_t)d->columns)) {
        model->integer = d->integer;
        d->integer = NULL;
    }
    model->maximise = d->maximise;
    model->generators = d->generators;
    model->projection = d->projection;
    model->projection_count = d->projection_count;
    d->projection = NULL;
    return stored;
}

/* Collective, since only the rank that keeps a row need have parsed its numbers. */
static void log_findings(const draft *d)
{
    const text_reader *in = &d->in;
    int64_t line =
        comm_integer(&in->ctx->group, COMM_MIN, in->rounded_line > 0 ? in->rounded_line : INT64_MAX);
    if (*d->remark)
        context_log(in->ctx, BOXLP_LOG_INFO, "%s: %s", in->path, d->remark);
    if (line < INT64_MAX)
        context_log(in->ctx, BOXLP_LOG_WARNING,
                    "%s: line %" PRId64 ": an integer is rounded to double precision, and later ones may be; "
                    "--exact keeps them",
                    in->path, line);
}

boxlp_status draft_read(boxlp_context *ctx, const text_source *source, draft_parser parse,
                        draft_parser second_choice, boxlp_model **out)
{
    draft d = {.source = source, .in.ctx = ctx};
    *out = NULL;
    boxlp_status status = parse_file(&d, parse, second_choice);
    if (status == BOXLP_OK) {
        log_findings(&d);
        status = capacity_create_model(ctx, source->name, d.row_lower.count, d.columns, 0, out);
    }
    if (status == BOXLP_OK)
        status = context_agree_memory(ctx, move_all_but_matrix(&d, *out));
    if (status == BOXLP_OK)
        status = draft_build_matrix(&d, *out);
    if (status != BOXLP_OK)
        model_destroy(out);
    release(&d);
    return status;
}
