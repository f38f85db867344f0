/* One thread's means of proving things about an integer model: the repair of floating-point multipliers,
 * and a rational simplex method for when that fails. */
#ifndef BOXLP_CERTIFY_PROVE_PROVER_H
#define BOXLP_CERTIFY_PROVE_PROVER_H

#include "src/certify/arithmetic/exact_system.h"
#include "src/model/result.h"

/* What a side is to the present problem. One side stands for an equality, and takes weights of any sign. */
typedef enum side_role { ROLE_ABSENT, ROLE_INEQUALITY, ROLE_EQUALITY } side_role;

enum { NO_TARGET = -1, COLUMN_HELD = -1, COLUMN_MOVABLE = -2 };

typedef struct prover {
    const boxlp_context *ctx;
    const integer_model *model;
    const signed char *roles;
    int64_t target; /* a side that is left out, and whose g is the objective; or NO_TARGET */
    mpz_t *objective;

    /* The basis: the system's rows, and for each excluded column its side, or a value at which it is held. */
    exact_system system;
    int64_t *column_side;
    double *held;
    bool *basic; /* by side */

    fractions x, direction;
    fractions weights;   /* a combination of the system's rows */
    fractions pivot_row; /* another: the side that is to enter the basis */
    mpz_t *scratch, *surrogate;
    double *remainder, *terms;
    int64_t pivots;
    bool failed; /* memory ran short */
} prover;

/* Borrows its arguments; the roles may change between problems. Release it even on failure. */
bool prover_create(prover *work, const boxlp_context *ctx, const integer_model *model,
                   const signed char *roles);
void prover_release(prover *work);

/* Every finite side is an inequality, but for stated equalities. False if some limits cross. */
bool roles_of_model(const integer_model *model, signed char *roles);

static inline side_role prover_role(const prover *work, int64_t side)
{
    return side == work->target ? ROLE_ABSENT : (side_role)work->roles[side];
}

/* Sets the target, and the objective to its g or to zero. */
void prover_aim(prover *work, int64_t target);
/* Whether x, with its shadow, satisfies every side that has a role. */
bool prover_admits(const prover *work, const fractions *x);

/* Floating-point multipliers on the model's own rows. */
typedef struct guess {
    const int64_t *sides;
    const double *weights;
    int64_t count;
} guess;

/* What a combination shows about the target's excess; without one, about the sum 0 <= -excess. */
typedef enum finding { SHOWS_NOTHING, SHOWS_AT_MOST_ZERO, SHOWS_NEGATIVE } finding;

/* repair.c. Makes `weights` an exact combination near the guess, overwriting the basis. */
finding prover_repair(prover *work, guess multipliers);
/* Appends the weights, for the model's own rows, to the pool; with those of column bounds if asked. */
span prover_record_weights(prover *work, bool with_bounds, proof_list *list);
span prover_record_point(const fractions *x, proof_list *list);
void prover_record_entry(proof_list *list, int64_t index, const mpq_t value);
/* The weights as one signed multiplier, times `factor`, for each row of the model that is local to the
 * result. */
bool prover_export_rows(const prover *work, const mpq_t factor, const boxlp_result *result, double **values,
                        rationals *exact);

/* exact_basis.c. */
void prover_clear_basis(prover *work);
/* Begins a basis with the equalities; the columns that stay free are held at `near`, or at
 * zero if that is NULL. */
void prover_begin_basis(prover *work, const double *near);
/* Rows of a lower tier are preferred; the equalities have tier 0. */
void prover_offer(prover *work, int64_t side, int tier);
/* Offers the sides that pass within rounding of the point given to prover_begin_basis. */
void prover_offer_near(prover *work, int tier);
/* Drops the dependent rows, completes the basis and sets x. False if memory is short. */
bool prover_settle_basis(prover *work);
/* Members of the basis are numbered like the items of a combination. Sets x anew if it `moves`. */
bool prover_exchange(prover *work, int64_t leaving, int64_t entering_side, bool moves);

typedef enum lp_end {
    LP_OPTIMAL,    /* x and weights */
    LP_INFEASIBLE, /* the weights sum to 0 <= a negative number */
    LP_UNBOUNDED,  /* x and direction */
    LP_ESCAPED,    /* x is feasible and violates the target */
    LP_SHORT,      /* the weights show that the target is never reached */
    LP_ABANDONED   /* the context asked to stop, or memory ran short */
} lp_end;

/* exact_simplex.c. Maximises the objective from a settled basis. */
lp_end prover_maximise(prover *work);
/* After LP_OPTIMAL: moves on until a column is held only where the set contains a line. */
lp_end prover_reach_vertex(prover *work);

#endif
