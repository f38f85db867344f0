/* Amestoy, Duff, L'Excellent and Koster, "A fully asynchronous multifrontal solver using distributed dynamic
 * scheduling". The numbers of the controls and errors are those of the MUMPS users' guide. */
#include "mpi/mumps.h"

bool mumps_is_available(void)
{
    return BOXLP_MUMPS;
}

#if BOXLP_MUMPS
#include "mpi/comm_handle.h"

#include <dmumps_c.h>
#include <stdlib.h>

#define ICNTL(number) icntl[(number)-1]
#define INFOG(number) infog[(number)-1]

enum { JOB_START = -1, JOB_END = -2, JOB_ANALYSE = 1, JOB_FACTOR = 2, JOB_SOLVE = 3 };
enum { DEFINITE = 1, INDEFINITE = 2 };
/* Per cent beyond the estimated workspace. Pivoting and dynamic scheduling may need more, so it grows. */
enum { FIRST_SPARE_WORKSPACE = 10, MOST_SPARE_WORKSPACE = 2000 };

struct mumps_solver {
    const comm *group;
    DMUMPS_STRUC_C state;
};

/* Returns the error, which is the same on all ranks, or 0. */
static int run(mumps_solver *solver, int job)
{
    solver->state.job = job;
    dmumps_c(&solver->state);
    return MIN(solver->state.INFOG(1), 0);
}

static void set_controls(DMUMPS_STRUC_C *state)
{
    state->ICNTL(1) = state->ICNTL(2) = state->ICNTL(3) = state->ICNTL(4) = 0; /* print nothing */
    state->ICNTL(6) = state->ICNTL(8) = 0;                                     /* neither permute nor scale */
    state->ICNTL(7) = 1;                                                       /* the order is given */
    state->ICNTL(14) = FIRST_SPARE_WORKSPACE;
    state->ICNTL(18) = 3; /* each rank gives its own entries */
}

static bool analyse(mumps_solver *solver, int size, const mumps_entries *entries)
{
    DMUMPS_STRUC_C *state = &solver->state;
    set_controls(state);
    state->n = size;
    state->nnz_loc = entries->count;
    state->irn_loc = entries->row;
    state->jcn_loc = entries->column;
    state->a_loc = entries->value;
    state->perm_in = NEW(int, size);
    for (int k = 0; state->perm_in && k < size; k++)
        state->perm_in[k] = k + 1;
    return !comm_any(solver->group, !state->perm_in) && run(solver, JOB_ANALYSE) == 0;
}

mumps_solver *mumps_create(const comm *group, int size, bool definite, const mumps_entries *entries)
{
    mumps_solver *solver = NEW(mumps_solver, 1);
    if (comm_any(group, !solver) || !solver) {
        free(solver);
        return NULL;
    }
    solver->group = group;
    solver->state.comm_fortran = MPI_Comm_c2f(comm_handle(group));
    solver->state.par = 1; /* rank 0 works too */
    solver->state.sym = definite ? DEFINITE : INDEFINITE;
    if (run(solver, JOB_START) != 0 || !analyse(solver, size, entries))
        mumps_destroy(&solver);
    return solver;
}

void mumps_destroy(mumps_solver **handle)
{
    if (!*handle)
        return;
    int *order = (*handle)->state.perm_in;
    run(*handle, JOB_END);
    free(order);
    free(*handle);
    *handle = NULL;
}

static bool is_short_of_workspace(int error)
{
    return error == -8 || error == -9 || error == -17 || error == -20;
}

static bool is_bad_pivot(int error)
{
    return error == -10 || error == -40;
}

boxlp_status mumps_factor(mumps_solver *solver)
{
    DMUMPS_STRUC_C *state = &solver->state;
    int error = run(solver, JOB_FACTOR);
    while (is_short_of_workspace(error) && state->ICNTL(14) < MOST_SPARE_WORKSPACE) {
        state->ICNTL(14) *= 2;
        error = run(solver, JOB_FACTOR);
    }
    int negative_pivots = state->INFOG(12);
    if (is_bad_pivot(error) || (error == 0 && state->sym == DEFINITE && negative_pivots > 0))
        return BOXLP_ERROR_NUMERIC;
    return error == 0 ? BOXLP_OK : BOXLP_ERROR_MEMORY;
}

bool mumps_solve(mumps_solver *solver, double *vector)
{
    solver->state.rhs = vector;
    bool solved = run(solver, JOB_SOLVE) == 0;
    solver->state.rhs = NULL;
    comm_broadcast(solver->group, 0, vector, solver->state.n, sizeof *vector);
    return solved;
}
#else
/* Without MUMPS no solver can be made, so the calls that take one are never reached. */
mumps_solver *mumps_create(const comm *group, int size, bool definite, const mumps_entries *entries)
{
    (void)group, (void)size, (void)definite, (void)entries;
    return NULL;
}

void mumps_destroy(mumps_solver **handle)
{
    *handle = NULL;
}

boxlp_status mumps_factor(mumps_solver *solver)
{
    (void)solver;
    return BOXLP_ERROR_ARGUMENT;
}

bool mumps_solve(mumps_solver *solver, double *vector)
{
    (void)solver, (void)vector;
    return false;
}
#endif
