/* What the back ends share: the members, the copies of their rows, and refined solves. */
#include "src/basis/backend.h"

#include <stdlib.h>

/* Of the largest coefficient: a smaller one may be a rounding error of the solve. */
#define COEFFICIENT_NOISE 1e-8

/* Local failures must not let ranks that share factors part ways. */
static bool fails_anywhere(const basis *b, bool failed)
{
    return b->group ? comm_any(b->group, failed) : failed;
}

static void free_copies(basis *b)
{
    while (b->copy_count > 0)
        free(b->copies[--b->copy_count]);
}

static basis_health reset(basis *b, basis_health cause)
{
    for (int j = 0; j < b->n; j++)
        b->members[j] = basis_unit(j);
    free_copies(b);
    b->updates = 0;
    basis_health health = b->backend->factor(b);
    return health == BASIS_SOUND ? cause : health;
}

basis *basis_create(const comm *group, factor_kind kind, int n, int64_t general_rows, bool copies_rows)
{
    basis blank = {.n = n,
                   .group = kind == FACTOR_SCALAPACK ? group : NULL,
                   .capacity = (int)MIN(n, general_rows),
                   .copies_rows = copies_rows,
                   .backend = kind == FACTOR_SCALAPACK ? &basis_scalapack
                              : kind == FACTOR_SPARSE  ? &basis_sparse
                                                       : &basis_dense};
    basis *b = NEW(basis, 1);
    if (fails_anywhere(&blank, !b) || !b) {
        free(b);
        return NULL;
    }
    *b = blank;
    b->members = ARENA_NEW(&b->pool, basis_member, n);
    b->scratch[0] = ARENA_NEW(&b->pool, double, n);
    b->scratch[1] = ARENA_NEW(&b->pool, double, n);
    bool created = b->backend->create(b);
    if (fails_anywhere(b, !created || b->pool.failed) || reset(b, BASIS_SOUND) != BASIS_SOUND)
        basis_destroy(&b);
    return b;
}

void basis_destroy(basis **b)
{
    if (!*b)
        return;
    (*b)->backend->destroy(*b);
    free_copies(*b);
    free((*b)->copies);
    arena_release(&(*b)->pool);
    free(*b);
    *b = NULL;
}

/* Points a general member at a copy of its row. */
static bool copy_row(basis *b, basis_member *member)
{
    if (!b->copies_rows || member->constraint < b->n)
        return true;
    matrix_row *row = &member->row;
    if (!RESERVE(b->copies, b->copy_capacity, b->copy_count + 1))
        return false;
    double *values = memory_new(row->count, sizeof(double) + (row->index ? sizeof(int) : 0));
    if (!values)
        return false;
    b->copies[b->copy_count++] = values;
    COPY(values, row->value, row->count);
    row->value = values;
    if (row->index) {
        int *index = (int *)(values + row->count);
        COPY(index, row->index, row->count);
        row->index = index;
    }
    return true;
}

static int compare_addresses(const void *left, const void *right)
{
    uintptr_t a = (uintptr_t) * (void *const *)left, b = (uintptr_t) * (void *const *)right;
    return (a > b) - (a < b);
}

static void free_copies_that_left(basis *b)
{
    if (b->copy_count == 0)
        return;
    qsort(b->copies, (size_t)b->copy_count, sizeof *b->copies, compare_addresses);
    bool *in_use = NEW(bool, b->copy_count);
    if (!in_use) /* they can wait */
        return;
    for (int slot = 0; slot < b->n; slot++)
        if (b->members[slot].constraint >= b->n) {
            const void *key = b->members[slot].row.value;
            void **found = bsearch(&key, b->copies, (size_t)b->copy_count, sizeof key, compare_addresses);
            in_use[found - b->copies] = true;
        }
    int64_t kept = 0;
    for (int64_t k = 0; k < b->copy_count; k++)
        if (in_use[k])
            b->copies[kept++] = b->copies[k];
        else
            free(b->copies[k]);
    b->copy_count = kept;
    free(in_use);
}

basis_health basis_refactor(basis *b)
{
    free_copies_that_left(b);
    b->updates = 0;
    basis_health health = b->backend->factor(b);
    return health == BASIS_SOUND ? health : reset(b, health);
}

basis_health basis_load(basis *b, const basis_member *members)
{
    bool copied = true;
    for (int slot = 0; slot < b->n; slot++) {
        b->members[slot] = members[slot];
        copied = copied && copy_row(b, &b->members[slot]);
    }
    return fails_anywhere(b, !copied) ? reset(b, BASIS_NO_MEMORY) : basis_refactor(b);
}

basis_health basis_exchange(basis *b, int slot, basis_member entering, const double *alpha)
{
    if (b->copies_rows && fails_anywhere(b, !copy_row(b, &entering)))
        return reset(b, BASIS_NO_MEMORY);
    bool updated = b->backend->exchange(b, slot, &entering, alpha);
    b->members[slot] = entering;
    b->updates++;
    return updated ? BASIS_SOUND : basis_refactor(b);
}

void basis_solve(basis *b, const double *values, double *x)
{
    b->backend->solve(b, values, x);
}

void basis_solve_transposed(basis *b, const double *g, double *y)
{
    b->backend->solve_transposed(b, g, y);
}

static void add_member(const basis *b, const basis_member *member, double scale, double *sum)
{
    if (member->constraint < b->n)
        sum[member->constraint] += scale;
    else
        row_add(member->row, scale, sum);
}

void basis_solve_refined(basis *b, const double *values, double *x)
{
    double *residual = b->scratch[0], *correction = b->scratch[1];
    basis_solve(b, values, x);
    for (int slot = 0; slot < b->n; slot++)
        residual[slot] = values[slot] - basis_member_dot(b, &b->members[slot], x);
    basis_solve(b, residual, correction);
    for (int j = 0; j < b->n; j++)
        x[j] += correction[j];
}

void basis_solve_transposed_refined(basis *b, const double *g, double *y)
{
    double *residual = b->scratch[0], *correction = b->scratch[1];
    basis_solve_transposed(b, g, y);
    COPY(residual, g, b->n);
    for (int slot = 0; slot < b->n; slot++)
        add_member(b, &b->members[slot], -y[slot], residual);
    basis_solve_transposed(b, residual, correction);
    for (int slot = 0; slot < b->n; slot++)
        y[slot] += correction[slot];
}

void basis_express(basis *b, basis_member member, double *alpha)
{
    if (member.constraint >= b->n && !member.row.index) {
        basis_solve_transposed(b, member.row.value, alpha);
        return;
    }
    CLEAR(b->scratch[0], b->n);
    add_member(b, &member, 1, b->scratch[0]);
    basis_solve_transposed(b, b->scratch[0], alpha);
}

void basis_edge(basis *b, int slot, double *z)
{
    CLEAR(b->scratch[0], b->n);
    b->scratch[0][slot] = 1;
    basis_solve(b, b->scratch[0], z);
}

int basis_heaviest_slot(const basis *b, const double *alpha, double norm, const double *weight,
                        double tolerance, double blocking_size)
{
    double largest = norm;
    for (int slot = 0; slot < b->n; slot++)
        if (alpha[slot] != 0)
            largest = MAX(largest, fabs(alpha[slot]) * b->members[slot].norm);
    int heaviest = -1;
    double its_size = 0;
    for (int slot = 0; slot < b->n; slot++) {
        if (alpha[slot] == 0 || (heaviest >= 0 && weight[slot] < weight[heaviest]))
            continue;
        double size = fabs(alpha[slot]) * b->members[slot].norm;
        bool counts = size > tolerance * largest ||
                      (size > COEFFICIENT_NOISE * largest && size * weight[slot] > blocking_size);
        if (counts && (heaviest < 0 || weight[slot] > weight[heaviest] || size > its_size)) {
            heaviest = slot;
            its_size = size;
        }
    }
    return heaviest;
}
