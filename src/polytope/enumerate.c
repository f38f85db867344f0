/* Enumeration: screening, then the double description method on what stays. Every rank does the latter. */
#include "src/polytope/polytope.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/polytope/double_description.h"

#include <stdlib.h>

enum { STRUCTURED_BITS = 7 }; /* longer entries suggest data in general position */

typedef struct sorter {
    const table *rows;
    double *keys; /* the entries over the size of the last one, or over 1 if that is zero */
} sorter;

/* Linear rows first, and those with no last entry at the end. */
static int compare_rows(const void *left, const void *right, void *user)
{
    const table *rows = ((const sorter *)user)->rows;
    int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;
    const double *first = ((const sorter *)user)->keys + a * rows->width;
    const double *second = ((const sorter *)user)->keys + b * rows->width;
    int last = rows->width - 1, order = rows->linear[b] - rows->linear[a];
    if (order == 0)
        order = (first[last] == 0) - (second[last] == 0);
    for (int j = 0; j <= last && order == 0; j++)
        order = (first[j] > second[j]) - (first[j] < second[j]);
    for (int j = 0; j <= last && order == 0; j++)
        order = mpz_cmp(table_row(rows, a)[j], table_row(rows, b)[j]);
    return order;
}

static bool sort_rows(const table *rows, int64_t *order)
{
    sorter work = {rows, NEW(double, rows->rows * rows->width)};
    if (!work.keys)
        return false;
    mpz_t size;
    mpz_init(size);
    for (int64_t i = 0; i < rows->rows; i++) {
        mpz_t *row = table_row(rows, i);
        mpz_abs(size, row[rows->width - 1]);
        if (mpz_sgn(size) == 0)
            mpz_set_ui(size, 1);
        for (int j = 0; j < rows->width; j++)
            work.keys[i * rows->width + j] = integer_ratio(row[j], size);
    }
    mpz_clear(size);
    qsort_r(order, (size_t)rows->rows, sizeof *order, compare_rows, &work);
    free(work.keys);
    return true;
}

typedef enum row_order { LEXICOGRAPHIC, SHUFFLED } row_order;

static bool reorder(table *rows, row_order how)
{
    table old = *rows;
    int64_t *order = NEW(int64_t, old.rows);
    *rows = (table){.width = old.width, .generators = old.generators, .rounded = old.rounded};
    uint64_t seed = 1;
    for (int64_t i = 0; order && i < old.rows; i++) {
        int64_t place = how == SHUFFLED ? (int64_t)(random_bits(&seed) % (uint64_t)(i + 1)) : i;
        order[i] = order[place];
        order[place] = i;
    }
    bool allocated = order && (how == SHUFFLED || sort_rows(&old, order));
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
    bool general = integers_bits(rows->entries, rows->rows * rows->width) > STRUCTURED_BITS;
    if (!reorder(rows, general ? SHUFFLED : LEXICOGRAPHIC))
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
