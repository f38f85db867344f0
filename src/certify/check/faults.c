/* Keeps the faults with the lowest side numbers, so that the report does not depend on ranks or threads. */
#include "src/certify/check/checker.h"

#include "kernels/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static int compare_faults(const void *left, const void *right)
{
    const fault *a = left, *b = right;
    if (a->side != b->side)
        return a->side < b->side ? -1 : 1;
    return a->other != b->other ? (a->other < b->other ? -1 : 1) : strcmp(a->text, b->text);
}

static void keep(checker *check, const fault *found)
{
    int64_t place = MIN(check->fault_count, FAULTS_SHOWN);
    check->fault_count++;
    fault_list *list = check->listed;
    if (list && check->reads_lemmas)
        list->in_lemmas = true;
    else if (list && found->side != NO_SIDE && RESERVE(list->sides, list->capacity, list->count + 1))
        list->sides[list->count++] = found->side;
    else if (list)
        list->in_hull = true;
    for (; place > 0 && compare_faults(found, &check->first[place - 1]) < 0; place--)
        if (place < FAULTS_SHOWN)
            check->first[place] = check->first[place - 1];
    if (place < FAULTS_SHOWN)
        check->first[place] = *found;
}

void fault_at(checker *check, int64_t side, int64_t other, const char *format, ...)
{
    fault found = {.side = side, .other = other};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(found.text, sizeof found.text, format, arguments);
    va_end(arguments);
#pragma omp critical(boxlp_faults)
    keep(check, &found);
}

void fault_overall(checker *check, const char *text)
{
    if (check->ctx->group.rank == 0)
        fault_at(check, NO_SIDE, NO_SIDE, "%s", text);
}

void fault_of_claim(checker *check, const claim *item, int64_t other, const char *text, double amount)
{
    int64_t side = item->record.side;
    if (!item->recorded)
        fault_at(check, side, NO_SIDE, "its certificate is missing");
    else if (isnan(amount))
        fault_at(check, side, other, "%s", text);
    else
        fault_at(check, side, other, "%s %.3g", text, amount);
}

bool faults_found(const checker *check)
{
    return comm_any(&check->ctx->group, check->fault_count > 0);
}

static void name_side(const checker *check, const fetched_rows *part, int64_t side, char *text, size_t size)
{
    char buffer[NAME_BUFFER_SIZE];
    if (side < NO_SIDE)
        snprintf(text, size, "column %.64s",
                 model_column_name(check->model, (int)(NO_SIDE - 1 - side), buffer));
    else
        snprintf(text, size, "%s %.64s, %s side", side / 2 < check->model->columns ? "column" : "row",
                 fetched_name(part, side, buffer), side_is_upper(side) ? "upper" : "lower");
}

static void append_fault(const checker *check, const fetched_rows *part, const fault *found, char *report)
{
    char side[96] = "", other[96] = "", status[24] = "";
    if (found->side != NO_SIDE) {
        name_side(check, part, found->side, side, sizeof side);
        if (check->status && !check->result->ranges.asked)
            snprintf(status, sizeof status, " (status %d)", check->status[found->side]);
    }
    if (found->other != NO_SIDE)
        name_side(check, part, found->other, other, sizeof other);
    size_t used = strlen(report);
    snprintf(report + used, VERIFY_REPORT_SIZE - used, "%s%s%s%s%s%s\n", side, status, *side ? ": " : "",
             found->text, *other ? " " : "", other);
}

boxlp_status faults_report(checker *check, verification *out)
{
    boxlp_context *ctx = check->ctx;
    out->faults = comm_integer(&ctx->group, COMM_SUM, check->fault_count);
    if (out->faults == 0)
        return BOXLP_OK;
    int64_t count = 0;
    fault *all = comm_gather_all(&ctx->group, check->first, MIN(check->fault_count, FAULTS_SHOWN),
                                 sizeof *all, &count);
    if (!all)
        return context_no_memory(ctx);
    qsort(all, (size_t)count, sizeof *all, compare_faults);
    count = MIN(count, FAULTS_SHOWN);

    fetched_rows part;
    fetched_open(&part, ctx, check->model);
    for (int64_t k = 0; k < count; k++) {
        if (all[k].side != NO_SIDE)
            fetched_want(&part, all[k].side);
        if (all[k].other >= 0)
            fetched_want(&part, all[k].other);
    }
    boxlp_status status = fetched_fetch(ctx, &part);
    for (int64_t k = 0; status == BOXLP_OK && k < count; k++)
        append_fault(check, &part, &all[k], out->report);
    fetched_release(&part);
    free(all);
    return status;
}
