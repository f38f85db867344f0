/* The rows of a tall model that lie near the current answer: a list of this rank's rows, between the working
 * set and all of A. A is searched in strata, each an even sample of the rows. Collective unless local. */
#ifndef BOXLP_SOLVE_ROW_POOL_H
#define BOXLP_SOLVE_ROW_POOL_H

#include "kernels/select.h"
#include "src/solve/run.h"

enum { POOL_STRATA = 256 };

/* The violations of a row in the working set are not reported, as the simplex method has accepted them. A
 * suspect was among the nearer rows when it was first read. */
enum { ROW_IN_WORKING_SET = 1, ROW_SUSPECT = 2 };

/* What rows are held against. */
typedef struct probe {
    const double *vector;
    bool ray; /* of unit length */
} probe;

typedef struct row_pool {
    solve_run *run;
    int64_t *rows, count, capacity; /* local, rising */
    selection nearest;              /* of the current search, by local row */
    unsigned char *flags;           /* by local row */
    /* A row at distance d stays satisfied until the point has moved by d. So each row read in a search of A
     * notes the length of the point's path up to which it need not be read again. */
    double *safe_until, path_length, *last_point;
    bool read[POOL_STRATA];
    int64_t *listed, block;
    double *distance;
    arena memory;
} row_pool;

/* For about `size` rows over all ranks. Release after a failure too. */
boxlp_status row_pool_start(row_pool *pool, solve_run *run, int64_t size);
/* Local. */
void row_pool_release(row_pool *pool);

/* Makes the pool the first strata, as many as fit, and returns their number. */
int row_pool_sample(row_pool *pool);

/* Local. Begins a search for the `keep` nearest rows, at most the capacity. */
void row_pool_begin(row_pool *pool, int64_t keep);
/* Local. In place of a search, picks about `count` rows over all ranks, spread evenly over the pool. */
void row_pool_pick(row_pool *pool, int64_t count);
/* Each searches some rows, and returns how many, over all ranks, the probe violates by over `tolerance`. */
int64_t row_pool_search_rows(row_pool *pool, probe against, double tolerance, const int64_t *rows,
                             int64_t count);
int64_t row_pool_search_itself(row_pool *pool, probe against, double tolerance);
int64_t row_pool_search_strata(row_pool *pool, probe against, double tolerance, int first, int count);
int64_t row_pool_search_suspects(row_pool *pool, probe against, double tolerance);

/* Local. After a search of all strata, the rows that may be within `distance` of its point, in a new array.
 */
int64_t *row_pool_list_near(const row_pool *pool, double distance, int64_t *count);
/* Local. The nearest rows of the search become the pool. */
void row_pool_adopt(row_pool *pool);
/* The nearest of the search over all ranks, by global row, in a new array; NULL on all if memory is short. */
weighted *row_pool_share(row_pool *pool, int64_t *count);

#endif
