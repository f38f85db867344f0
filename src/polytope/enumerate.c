/* Enumeration: screening, then the double description method on what stays. Every rank does the latter. */
#include "src/polytope/polytope.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/polytope/double_description.h"

#include <stdlib.h>

/* Linear rows first, and those with no last entry at the end; else by the entries over the last one's size.
 */
static int compare_rows(const void *left, const void *right, void *user)
{
    const table *rows = user;
    int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;
    mpz_t *first = table_row(rows, a), *second = table_row(rows, b);
    int last = rows->width - 1;
    if (rows->linear[a] != rows->linear[b])
        return rows->linear[a] ? -1 : 1;
    int order = abs(mpz_sgn(second[last])) - abs(mpz_sgn(first[last]));
    if (order != 0)
        return order;
    bool weighted = mpz_sgn(first[last]) != 0;
    mpz_t difference;
    mpz_init(difference);
    for (int j = 0; j < last && order == 0; j++) {
        if (!weighted) {
            order = mpz_cmp(first[j], second[j]);
            continue;
        }
        mpz_mul(difference, first[j], second[last]);
        if (mpz_sgn(first[last]) == mpz_sgn(second[last]))
            mpz_submul(difference, second[j], first[last]);
        else
            mpz_addmul(difference, second[j], first[last]);
        order = mpz_sgn(difference) * mpz_sgn(second[last]);
    }
    mpz_clear(difference);
    return order != 0 ? order : mpz_sgn(first[last]) - mpz_sgn(second[last]);
}

typedef enum row_order { LEXICOGRAPHIC, SHUFFLED } row_order;

static bool reorder(table *rows, row_order how)
{
    table old = *rows;
    int64_t *order = NEW(int64_t, old.rows);
    *rows = (table){.width = old.width, .generators = old.generators, .rounded = old.rounded};
    bool allocated = order != NULL;
    uint64_t seed = 1;
    for (int64_t i = 0; allocated && i < old.rows; i++) {
        int64_t place = how == SHUFFLED ? (int64_t)(random_bits(&seed) % (uint64_t)(i + 1)) : i;
        order[i] = order[place];
        order[place] = i;
    }
    if (allocated && how == LEXICOGRAPHIC)
        qsort_r(order, (size_t)old.rows, sizeof *order, compare_rows, &old);
    for (int64_t i = 0; allocated && i < old.rows; i++)
        allocated = table_append(rows, table_row(&old, order[i]), old.linear[order[i]]);
    table_release(&old);
    free(order);
    return allocated;
}

/* Leaves the answer in cone->rays: the lines are added, and the inequality 0 <= 1 is not kept. */
static bool assemble(first_cone *cone)
{
    table *rays = &cone->rays;
    bool *stays = NEW(bool, rays->rows), allocated = stays != NULL;
    for (int64_t i = 0; allocated && i < rays->rows; i++)
        stays[i] = rays->generators || integers_bits(table_row(rays, i), rays->width - 1) > 0;
    if (allocated)
        table_keep(rays, stays);
    free(stays);
    for (int64_t i = 0; allocated && i < cone->lines.rows; i++)
        allocated = table_append(rays, table_row(&cone->lines, i), true);
    return allocated && reorder(rays, LEXICOGRAPHIC);
}

static ending convert(const boxlp_context *ctx, table *rows, const boxlp_options *options, first_cone *cone)
{
    /* A random order keeps the cones on the way small for data in general position; structured data does far
     * better in lexicographic order (Fukuda and Prodon, "Double description method revisited"). */
    if (!reorder(rows, rows->rounded ? SHUFFLED : LEXICOGRAPHIC))
        return ENDED_SHORT_OF_MEMORY;
    if (!rows->generators) {
        if (!table_resize(rows, rows->rows + 1))
            return ENDED_SHORT_OF_MEMORY;
        mpz_set_ui(table_row(rows, rows->rows - 1)[rows->width - 1], 1);
    }
    if (!first_cone_create(rows, options->tolerance, cone))
        return ENDED_SHORT_OF_MEMORY;
    int dimension = (int)cone->rays.rows;
    ending end = cut_by_all_rows(ctx, rows, options->output_limit, cone);
    if (end != ENDED_COMPLETE)
        return end;
    bool done =
        (!rows->rounded || (reorder(&cone->rays, LEXICOGRAPHIC) &&
                            merge_near_rays(ctx, rows, dimension, options->tolerance, &cone->rays))) &&
        assemble(cone);
    return done ? ENDED_COMPLETE : ENDED_SHORT_OF_MEMORY;
}

boxlp_status polytope_enumerate(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                description *out)
{
    *out = DESCRIPTION_EMPTY;
    table rows;
    first_cone cone = {0};
    boxlp_status status = table_read_minimal(ctx, model, options, true, &rows, &out->result);
    double began = context_clock();
    if (status == BOXLP_OK && out->result->outcome == BOXLP_OUTCOME_OK)
        status = description_agree(ctx, convert(ctx, &rows, options, &cone), out);
    if (status == BOXLP_OK && out->result->outcome == BOXLP_OUTCOME_OK) {
        status = description_fill(ctx, &cone.rays, NULL, model->columns, model, out);
        strcpy(out->result->method, "double description");
        result_add_phase(out->result, "enumeration", began, 0);
    }
    first_cone_release(&cone);
    table_release(&rows);
    return description_finish(status, out);
}
