/* The certificates of a screening, as plain multipliers and whole points. A side that rests on lemmas has no
 * record, so its multipliers are summed when they are first asked for. */
#include "kernels/memory.h"
#include "src/api/api.h"
#include "src/model/lemmas.h"

#include <stdlib.h>

static bool uses_a_lemma(const boxlp_result *result, int64_t local_side)
{
    matrix_row row = matrix_get_row(&result->expansion->model->a, local_side / 2);
    for (int e = 0; e < row.count; e++)
        if (row.value[e] != 0 &&
            lemma_find(&result->screening.lemmas,
                       side_of_column(row_column(row, e), side_is_upper(local_side) == (row.value[e] > 0))))
            return true;
    return false;
}

/* Leaves the list empty if memory is short. */
static void list_sides(const boxlp_result *result, lemma_expansion *list)
{
    int64_t count = 0, first = side_of_row(result->columns, result->first_row, false);
    for (int turn = 0; turn < 2; turn++) {
        if (turn == 1 && !((list->sides = NEW(int64_t, count)) && (list->sums = NEW(proof_list *, count))))
            return;
        count = 0;
        for (int64_t k = 0; k < 2 * result->local_rows; k++)
            if (result->screening.row_status[k] == BOXLP_SIDE_STRICTLY_REDUNDANT && !list->recorded[k] &&
                uses_a_lemma(result, k)) {
                if (turn == 1)
                    list->sides[count] = first + k;
                count++;
            }
    }
    list->count = count;
}

static const lemma_expansion *expansion_of(const boxlp_result *result)
{
    static const lemma_expansion none = {0};
    if (!result->expansion)
        return &none;
#pragma omp critical(boxlp_expansion)
    if (!result->expansion->sides)
        list_sides(result, result->expansion);
    return result->expansion;
}

boxlp_status api_keep_rows_for_lemmas(boxlp_context *ctx, const boxlp_model *worked, boxlp_result *result)
{
    const proof_list *own = &result->screening.proofs;
    if (result->screening.lemmas.count == 0)
        return BOXLP_OK;
    int64_t *sides = NEW(int64_t, own->count), count = 0,
            first = side_of_row(result->columns, result->first_row, false);
    lemma_expansion *list = result->expansion = NEW(lemma_expansion, 1);
    boxlp_status status =
        context_agree_memory(ctx, sides && list && (list->recorded = NEW(bool, 2 * result->local_rows)));
    for (int64_t k = 0; status == BOXLP_OK && k < own->count; k++)
        sides[k] = own->proofs[k].side;
    int64_t *all =
        status == BOXLP_OK ? comm_gather_all(&ctx->group, sides, own->count, sizeof *sides, &count) : NULL;
    for (int64_t k = 0; all && k < count; k++)
        if (all[k] >= first && all[k] - first < 2 * result->local_rows)
            list->recorded[all[k] - first] = true;
    if (all)
        list->model = model_retain(worked);
    else if (status == BOXLP_OK)
        status = context_no_memory(ctx);
    free(sides);
    free(all);
    return status;
}

int64_t boxlp_result_proof_count(const boxlp_result *result)
{
    return result->screening.proofs.count + expansion_of(result)->count;
}

int64_t boxlp_result_proof_side(const boxlp_result *result, int64_t proof_index)
{
    const proof_list *list = &result->screening.proofs;
    if (proof_index < 0 || proof_index >= boxlp_result_proof_count(result))
        return -1;
    return proof_index < list->count ? list->proofs[proof_index].side
                                     : result->expansion->sides[proof_index - list->count];
}

/* NULL if memory is short. */
static const proof_list *sum_lemmas(const boxlp_result *result, int64_t place)
{
    const lemma_expansion *list = result->expansion;
    int64_t side = list->sides[place];
    proof_list *sum;
#pragma omp critical(boxlp_expansion)
    {
        if (!list->sums[place] && (list->sums[place] = NEW(proof_list, 1)))
            lemmas_expand(
                &result->screening.lemmas,
                matrix_get_row(&list->model->a, side_row(result->columns, side) - result->first_row),
                side_is_upper(side), list->sums[place]);
        sum = list->sums[place];
    }
    return sum && !sum->failed ? sum : NULL;
}

int64_t boxlp_result_proof_multipliers(const boxlp_result *result, int64_t proof_index, const int64_t **sides,
                                       const double **weights)
{
    const proof_list *list = &result->screening.proofs;
    span cited = {0};
    if (proof_index >= 0 && proof_index < list->count)
        cited = list->proofs[proof_index].multipliers;
    else if (boxlp_result_proof_side(result, proof_index) >= 0 &&
             (list = sum_lemmas(result, proof_index - list->count)))
        cited.count = list->entries;
    *sides = cited.count > 0 ? list->index + cited.start : NULL;
    *weights = cited.count > 0 ? list->value + cited.start : NULL;
    return cited.count;
}

bool boxlp_result_proof_point(const boxlp_result *result, int64_t proof_index, double *point)
{
    const screening *found = &result->screening;
    proof item = proof_index >= 0 && proof_index < found->proofs.count ? found->proofs.proofs[proof_index]
                                                                       : (proof){0};
    bool shifted = item.point_kind == POINT_FROM_INTERIOR;
    if (shifted ? !found->interior : item.point_kind != POINT_ABSOLUTE)
        return false;
    for (int j = 0; j < result->columns; j++)
        point[j] = shifted ? found->interior[j] : 0;
    for (int64_t k = item.point.start; k < item.point.start + item.point.count; k++)
        point[found->proofs.index[k]] += found->proofs.value[k];
    return true;
}
