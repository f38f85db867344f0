/* A basis B: n independent constraints, one in each slot, as the rows of a square matrix. Column bounds are
 * unit rows, so only the k x k block of general rows and unfixed columns is factored.
 *
 * With the ScaLAPACK back end every function is collective and takes the same arguments on all ranks. With
 * the others all are local. */
#ifndef BOXLP_BASIS_BASIS_H
#define BOXLP_BASIS_BASIS_H

#include "kernels/memory.h"
#include "src/model/model.h"
#include "src/model/options.h"

typedef struct basis_member {
    int64_t constraint; /* below n, the unit row of that column; else n + the number of a general row */
    matrix_row row;     /* of a general row */
    double norm;
} basis_member;

static inline basis_member basis_unit(int column)
{
    return (basis_member){.constraint = column, .norm = 1};
}

/* What a change came to. After any but the first, the basis holds the n unit rows again. */
typedef enum basis_health { BASIS_SOUND, BASIS_SINGULAR, BASIS_NO_MEMORY } basis_health;

/* Read the first three fields freely. */
typedef struct basis {
    int n;
    basis_member *members; /* by slot */
    int updates;           /* since the last factorisation */

    const comm *group; /* the ranks that share the factors */
    int capacity;
    const struct basis_backend *backend;
    void *factors;
    bool copies_rows;
    void **copies; /* those of rows that have left stay until the next factorisation */
    int64_t copy_count, copy_capacity;
    double *scratch[2];
    arena pool;
} basis;

/* Starts from the n unit rows; at most `general_rows` others will be in it at once. Their entries are copied
 * if `copies_rows`, and must otherwise outlive the basis. `kind` is not FACTOR_AUTO; ScaLAPACK borrows the
 * group, which needs a link. NULL if memory is short. */
basis *basis_create(const comm *group, factor_kind kind, int n, int64_t general_rows, bool copies_rows);
/* Accepts NULL, and clears the handle. */
void basis_destroy(basis **b);

/* Replaces all n members. */
basis_health basis_load(basis *b, const basis_member *members);
basis_health basis_refactor(basis *b);
/* `alpha` is what basis_express gave for the entering member. Factors anew when that is due. */
basis_health basis_exchange(basis *b, int slot, basis_member entering, const double *alpha);

/* B x = values, which are by slot. No result may overlap its argument. */
void basis_solve(basis *b, const double *values, double *x);
/* B' y = g, with y by slot. */
void basis_solve_transposed(basis *b, const double *g, double *y);
/* The same two with a step of iterative refinement. */
void basis_solve_refined(basis *b, const double *values, double *x);
void basis_solve_transposed_refined(basis *b, const double *g, double *y);

/* The member as a combination of the basis: B' alpha = its row. */
void basis_express(basis *b, basis_member member, double *alpha);
/* The direction that raises the value of one slot by 1 and keeps the others. */
void basis_edge(basis *b, int slot, double *z);

static inline double basis_member_dot(const basis *b, const basis_member *member, const double *x)
{
    return member->constraint < b->n ? x[member->constraint] : row_dot(member->row, x);
}

/* The greedy rule's exchange: the heaviest slot on which `alpha` depends, or -1. A coefficient counts if,
 * for rows of unit length, it exceeds `tolerance` times the largest; or, unless it may be a rounding error,
 * if times the slot's weight it exceeds `blocking_size`. */
int basis_heaviest_slot(const basis *b, const double *alpha, double norm, const double *weight,
                        double tolerance, double blocking_size);

#endif
