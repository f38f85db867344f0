/* Gauss-Jordan elimination on a basis of the whole space: each independent row turns one line into a ray, or
 * removes it if the row is linear. */
#include "src/polytope/double_description.h"

#include "kernels/memory.h"

#include <stdlib.h>

/* Normals are parallel only if this close: a wider angle may be a long, thin polytope. */
#define PARALLEL 1e-10
/* In a rounded table, larger pivots are taken first, so that a poor one does not magnify the noise in the
 * rest. */
static const double GOOD_PIVOT = 1e-2, FAIR_PIVOT = 1e-5;

typedef enum vector_state { IS_LINE, IS_RAY, IS_REMOVED } vector_state;

typedef struct reduction {
    const table *rows;
    table basis;
    unsigned char *state;
    int lines;
    mpz_t *products, divisor;
    bool *used;
} reduction;

static void pivot(reduction *work, int64_t i, int k)
{
    int width = work->basis.width;
    mpz_t *chosen = table_row(&work->basis, k), *products = work->products;
    for (int other = 0; other < width; other++)
        if (work->state[other] != IS_REMOVED)
            vector_product(products[other], table_row(work->rows, i), table_row(&work->basis, other), width);
    if (mpz_sgn(products[k]) > 0)
        for (int j = 0; j < width; j++)
            mpz_neg(chosen[j], chosen[j]);
    mpz_abs(products[k], products[k]);
    for (int other = 0; other < width; other++) {
        if (other == k || work->state[other] == IS_REMOVED || mpz_sgn(products[other]) == 0)
            continue;
        mpz_t *vector = table_row(&work->basis, other);
        for (int j = 0; j < width; j++) {
            mpz_mul(vector[j], vector[j], products[k]);
            mpz_addmul(vector[j], chosen[j], products[other]);
        }
        integers_reduce(vector, width, work->divisor);
    }
    work->state[k] = work->rows->linear[i] ? IS_REMOVED : IS_RAY;
    work->used[i] = true;
    work->lines--;
}

/* Pivots on the line that is farthest from satisfying row i, if that is more than `least`. */
static void try_row(reduction *work, int64_t i, double least)
{
    const table *rows = work->rows;
    int best = -1;
    double row_norm = vector_log_norm(table_row(rows, i), rows->width, rows->generators);
    for (int k = 0; k < rows->width && (best < 0 || rows->rounded); k++) {
        if (work->state[k] != IS_LINE)
            continue;
        mpz_t *line = table_row(&work->basis, k);
        vector_product(work->divisor, table_row(rows, i), line, rows->width);
        if (mpz_sgn(work->divisor) == 0)
            continue;
        double distance = fabs(
            integer_over(work->divisor, row_norm + vector_log_norm(line, rows->width, !rows->generators)));
        if (!rows->rounded || distance > least) {
            best = k;
            least = distance;
        }
    }
    if (best >= 0)
        pivot(work, i, best);
}

static void reduce(reduction *work, double tolerance)
{
    const table *rows = work->rows;
    int last = rows->width - 1;
    for (int k = 0; k <= last; k++)
        mpz_set_ui(table_row(&work->basis, k)[k], 1);
    /* After this pivot every line is a direction, or a hyperplane through a point of the set. */
    int64_t anchor = rows->generators ? 0 : rows->rows - 1;
    while (mpz_sgn(table_row(rows, anchor)[last]) == 0)
        anchor++;
    pivot(work, anchor, last);

    double least = rows->generators ? tolerance : fmin(tolerance, PARALLEL);
    for (int64_t i = 0; i < rows->rows; i++)
        if (rows->linear[i]) {
            try_row(work, i, least);
            work->used[i] = true;
        }
    const double thresholds[] = {GOOD_PIVOT, FAIR_PIVOT, least};
    for (int pass = rows->rounded ? 0 : 2; pass < 3; pass++)
        for (int64_t i = 0; i < rows->rows && work->lines > 0; i++)
            if (!work->used[i])
                try_row(work, i, fmax(least, thresholds[pass]));
}

static bool take_vectors(reduction *work, vector_state wanted, table *out)
{
    *out = (table){
        .width = work->basis.width, .generators = !work->rows->generators, .rounded = work->rows->rounded};
    for (int k = 0; k < out->width; k++)
        if (work->state[k] == wanted && !table_append(out, table_row(&work->basis, k), wanted == IS_LINE))
            return false;
    return true;
}

bool first_cone_create(const table *rows, double tolerance, first_cone *out)
{
    int width = rows->width;
    reduction work = {.rows = rows, .basis = {.width = width}, .lines = width};
    mpz_init(work.divisor);
    bool made = (work.used = out->used = NEW(bool, rows->rows)) && (work.state = NEW(unsigned char, width)) &&
                (work.products = integers_new(width)) && table_resize(&work.basis, width);
    if (made)
        reduce(&work, tolerance);
    made = made && take_vectors(&work, IS_RAY, &out->rays) && take_vectors(&work, IS_LINE, &out->lines);
    mpz_clear(work.divisor);
    integers_free(work.products, width);
    table_release(&work.basis);
    free(work.state);
    return made;
}

void first_cone_release(first_cone *cone)
{
    table_release(&cone->rays);
    table_release(&cone->lines);
    free(cone->used);
}
