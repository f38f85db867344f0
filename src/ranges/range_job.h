/* What the two ways to find ranges share. Each open column side belongs to one rank, whose threads claim it.
 */
#ifndef BOXLP_RANGES_RANGE_JOB_H
#define BOXLP_RANGES_RANGE_JOB_H

#include "src/model/result.h"

/* In units of the tolerance, times the limit's size if that is above 1: */
#define RANGE_NOISE 0.01   /* limits this near to 0, to a bound or to each other are taken to be equal */
#define RANGE_AT_BOUND 0.5 /* a point this near to a column's bound shows that to be its limit */
#define RANGE_GAP 3.0      /* the most by which a point should fall short of the multipliers' bound */

typedef struct range_job {
    boxlp_context *ctx;
    const boxlp_model *model;
    const signed char *asked;
    checkpointer *checkpoints;
    boxlp_result *result;
    int *queue, count; /* the sides that were open when the work was dealt out */
    atomic_bool *open; /* by column side: it is this rank's, and no thread has claimed it */
    _Atomic int next_block;
    double *scratch; /* by column side */
    bool stopped;    /* agreed by all ranks */
} range_job;

static inline double range_tolerance(const range_job *job, double limit)
{
    return job->result->options.tolerance * fmax(1, fabs(limit));
}

static inline bool range_claim(range_job *job, int64_t side)
{
    return atomic_load_explicit(&job->open[side], memory_order_relaxed) &&
           atomic_exchange(&job->open[side], false);
}

/* range_job.c. Local. Lists the sides that are asked for and unknown. */
void range_list_open(range_job *job);
/* Local. Enters the limit of a claimed side; noise is removed if it is below `most_noise` too. */
void range_enter(range_job *job, int64_t side, double limit, double most_noise);
/* Local. Enters all open sides that the ray leaves far behind, and the claimed one. Clears the ray's rounding
 * errors. False, with nothing entered, if it is no ray of the model, which is held whole. */
bool range_enter_ray(range_job *job, const boxlp_model *whole, int64_t side, double *ray, proof_list *into);

/* One way to settle sides, with a workspace for each thread. */
typedef struct range_method {
    const char *phase;
    void (*settle)(void *user, int thread, int64_t claimed_side);
    void (*flush)(void *user, int thread, proof_list *into);
    void *user;
} range_method;

/* Collective. Works through the queue in rounds, with progress and checkpoints between them. */
boxlp_status range_run(range_job *job, const range_method *way);
/* Collective; between rounds. */
boxlp_status range_pause(range_job *job, const char *phase, int64_t done);

/* range_sweep.c. Collective. By the screener's primal simplex method; a side that it fails on stays open. */
struct sparse_route;
boxlp_status range_sweep(range_job *job, struct sparse_route *route);

/* range_lps.c. Collective. By the general simplex method, and with options.exact in rationals. */
boxlp_status range_solve_each(range_job *job);

#endif
