/* Column ranges, and the rows that need nothing else. A range is the tighter of a column's bound and its
 * lemma. Either holds on the whole feasible set, so a side that no point within the ranges reaches is never
 * tight. Such a side gets no claim, and costs a few operations for each entry. */
#include "src/certify/check/checker.h"

#include "kernels/memory.h"
#include "src/model/certificate_limits.h"

#include <float.h>

boxlp_status check_lemmas(checker *check)
{
    const boxlp_model *model = check->model;
    if (!check->interior || check->scope == VERIFY_HULL)
        return BOXLP_OK;
    check->reads_lemmas = true;
    check->ranges = NEW(double, 2 * (int64_t)model->columns);
    boxlp_status status = context_agree_memory(check->ctx, check->ranges && claims_list_lemmas(check));
    if (status == BOXLP_OK && checker_pool(check)->count > 0)
        status = check_multipliers(check);
    check->reads_lemmas = false;
    TRY(status);
    for (int j = 0; j < model->columns; j++) {
        check->ranges[side_of_column(j, false)] = -model->col_lower[j];
        check->ranges[side_of_column(j, true)] = model->col_upper[j];
    }
    for (const claim *item = check->claims; item < check->claims + check->claim_count; item++)
        if (item->violation < check->ranges[item->record.side])
            check->ranges[item->record.side] = item->violation;
    check->claim_count = 0;
    comm_reduce(&check->ctx->group, COMM_MIN, check->ranges, 2 * (int64_t)model->columns);
    return BOXLP_OK;
}

bool follows_from_ranges(const checker *check, int64_t side)
{
    const boxlp_model *model = check->model;
    int64_t i = side_row(model->columns, side) - model->first_row;
    if (!check->ranges || i < 0 || i >= model->a.rows || check->status[side] != BOXLP_SIDE_STRICTLY_REDUNDANT)
        return false;
    matrix_row row = matrix_get_row(&model->a, i);
    double limit = side_is_upper(side) ? model->row_upper[i] : -model->row_lower[i];
    double most = 0, terms = fabs(limit), size = 0;
    for (int k = 0; k < row.count && most < INFINITY; k++) {
        double entry = side_sign(side) * row.value[k];
        double term =
            entry == 0 ? 0 : fabs(entry) * check->ranges[side_of_column(row_column(row, k), entry > 0)];
        most += term;
        terms += fabs(term);
        size += entry * entry;
    }
    double margin = LIMIT_LEAST_REACH * check->tolerance *
                    (size > DBL_MIN && size < DBL_MAX ? sqrt(size) : row_norm(row));
    return size > 0 && most - limit < -margin - fmin(row.count, 4) * DBL_EPSILON * terms;
}
