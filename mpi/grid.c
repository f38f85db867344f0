#include "mpi/grid.h"

#include "kernels/memory.h"
#include "mpi/comm_handle.h"

#include <math.h>
#include <stdlib.h>

/* ScaLAPACK ships no header. */
int Csys2blacs_handle(MPI_Comm handle);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridexit(int context);
void pdgetrf_(const int *m, const int *n, double *a, const int *ia, const int *ja, const int *descriptor,
              int *pivots, int *info);
void pdgetrs_(const char *transpose, const int *n, const int *count, const double *a, const int *ia,
              const int *ja, const int *descriptor, const int *pivots, double *b, const int *ib,
              const int *jb, const int *descriptor_b, int *info, size_t transpose_length);
void pdpotrf_(const char *triangle, const int *n, double *a, const int *ia, const int *ja,
              const int *descriptor, int *info, size_t triangle_length);
void pdtrsv_(const char *triangle, const char *transpose, const char *diagonal, const int *n, const double *a,
             const int *ia, const int *ja, const int *descriptor, double *x, const int *ix, const int *jx,
             const int *descriptor_x, const int *step);

enum { DESCRIPTOR_LENGTH = 9, LEAST_BLOCK = 8, GREATEST_BLOCK = 64 };
static const int ONE = 1;

struct grid_matrix {
    const comm *group;
    int context;
    int rows, columns, my_row, my_column; /* of the grid; ranks are laid out row by row */
    int block, size, stride;
    int descriptor[DESCRIPTOR_LENGTH], vector_descriptor[DESCRIPTOR_LENGTH];
    bool cholesky;
    arena pool;
    double *entries, *vector;
    int *pivots;
    int64_t *sent, *received;
};

static int owner(const grid_matrix *grid, int index, int owners)
{
    return index / grid->block % owners;
}

static int local_index(const grid_matrix *grid, int index, int owners)
{
    return index / (grid->block * owners) * grid->block + index % grid->block;
}

static double *entry(const grid_matrix *grid, int row, int column)
{
    return grid->entries + (int64_t)local_index(grid, column, grid->columns) * grid->stride +
           local_index(grid, row, grid->rows);
}

static int longest_share(const grid_matrix *grid, int size, int owners)
{
    return (size / (grid->block * owners) + 1) * grid->block;
}

static bool allocate(grid_matrix *grid, const comm *group, int capacity)
{
    grid->group = group;
    grid->rows = (int)sqrt(group->size);
    while (group->size % grid->rows != 0)
        grid->rows--;
    grid->columns = group->size / grid->rows;
    grid->my_row = group->rank / grid->columns;
    grid->my_column = group->rank % grid->columns;
    grid->block = MAX(LEAST_BLOCK, MIN(GREATEST_BLOCK, capacity / grid->columns));
    grid->stride = longest_share(grid, capacity, grid->rows);
    int64_t width = longest_share(grid, capacity, grid->columns);
    grid->entries = ARENA_NEW(&grid->pool, double, grid->stride *width);
    grid->vector = ARENA_NEW(&grid->pool, double, grid->stride);
    grid->pivots = ARENA_NEW(&grid->pool, int, grid->stride + grid->block);
    grid->sent = ARENA_NEW(&grid->pool, int64_t, group->size);
    grid->received = ARENA_NEW(&grid->pool, int64_t, group->size);
    return !grid->pool.failed;
}

grid_matrix *grid_create(const comm *group, int capacity)
{
    grid_matrix *grid = NEW(grid_matrix, 1);
    if (comm_any(group, !grid || !allocate(grid, group, capacity)) || !grid) {
        if (grid)
            arena_release(&grid->pool);
        free(grid);
        return NULL;
    }
    int handle = grid->context = Csys2blacs_handle(comm_handle(group));
    Cblacs_gridinit(&grid->context, "Row", grid->rows, grid->columns);
    Cfree_blacs_system_handle(handle);
    return grid;
}

void grid_destroy(grid_matrix **grid)
{
    if (!*grid)
        return;
    Cblacs_gridexit((*grid)->context);
    arena_release(&(*grid)->pool);
    free(*grid);
    *grid = NULL;
}

void grid_begin(grid_matrix *grid, int size)
{
    int descriptor[DESCRIPTOR_LENGTH] = {1, grid->context, size, size, grid->block, grid->block, 0,
                                         0, grid->stride};
    grid->size = size;
    COPY(grid->descriptor, descriptor, DESCRIPTOR_LENGTH);
    COPY(grid->vector_descriptor, descriptor, DESCRIPTOR_LENGTH);
    grid->vector_descriptor[3] = 1;
}

bool grid_holds_row(const grid_matrix *grid, int row)
{
    return owner(grid, row, grid->rows) == grid->my_row;
}

void grid_set_row(grid_matrix *grid, int row, const double *values)
{
    for (int first = grid->my_column * grid->block; first < grid->size;
         first += grid->columns * grid->block) {
        double *to = entry(grid, row, first);
        for (int64_t j = 0; j < MIN(grid->block, grid->size - first); j++)
            to[j * grid->stride] = values[first + j];
    }
}

/* Runs through the part of the lower triangle that `rank` holds, in the order in which it travels, and
 * returns its length. Packs it from `term` if that is given; else adds `packed` to the matrix. */
static int64_t pack_or_add_share(const grid_matrix *grid, int rank, const double *term, double *packed)
{
    int64_t length = 0;
    for (int j = 0; j < grid->size; j++) {
        if (owner(grid, j, grid->columns) != rank % grid->columns)
            continue;
        for (int i = j, run; i < grid->size; i += run) {
            run = MIN(grid->block - i % grid->block, grid->size - i);
            if (owner(grid, i, grid->rows) != rank / grid->columns)
                continue;
            if (term)
                COPY(packed + length, term + (int64_t)j * grid->size + i, run);
            else {
                double *sum = entry(grid, i, j);
                for (int k = 0; k < run; k++)
                    sum[k] += packed[length + k];
            }
            length += run;
        }
    }
    return length;
}

bool grid_sum_symmetric(grid_matrix *grid, int size, const double *term)
{
    const comm *group = grid->group;
    grid_begin(grid, size);
    double *packed = NEW(double, (int64_t)size *(size + 1) / 2), *arrived = NULL;
    if (!comm_any(group, !packed)) {
        int64_t place = 0;
        for (int rank = 0; rank < group->size; rank++)
            place += grid->sent[rank] = pack_or_add_share(grid, rank, term, packed + place);
        arrived = comm_exchange(group, packed, grid->sent, sizeof *packed, grid->received);
    }
    free(packed);
    if (!arrived)
        return false;
    CLEAR(grid->entries, (int64_t)grid->stride * longest_share(grid, size, grid->columns));
    for (int rank = 0; rank < group->size; rank++)
        pack_or_add_share(grid, group->rank, NULL, arrived + rank * grid->received[0]);
    free(arrived);
    return true;
}

double grid_factor_lu(grid_matrix *grid)
{
    int info = 0;
    double least = INFINITY;
    grid->cholesky = false;
    if (grid->size > 0)
        pdgetrf_(&grid->size, &grid->size, grid->entries, &ONE, &ONE, grid->descriptor, grid->pivots, &info);
    for (int i = 0; i < grid->size; i++)
        if (grid_holds_row(grid, i) && owner(grid, i, grid->columns) == grid->my_column)
            least = fmin(least, fabs(*entry(grid, i, i)));
    return comm_scalar(grid->group, COMM_MIN, info == 0 ? least : 0);
}

bool grid_factor_cholesky(grid_matrix *grid)
{
    int info = 0;
    grid->cholesky = true;
    if (grid->size > 0)
        pdpotrf_("L", &grid->size, grid->entries, &ONE, &ONE, grid->descriptor, &info, 1);
    return !comm_any(grid->group, info != 0);
}

static void solve_triangular(grid_matrix *grid, const char *transpose)
{
    pdtrsv_("L", transpose, "N", &grid->size, grid->entries, &ONE, &ONE, grid->descriptor, grid->vector, &ONE,
            &ONE, grid->vector_descriptor, &ONE);
}

void grid_solve(grid_matrix *grid, bool transposed, double *vector)
{
    if (grid->size == 0)
        return;
    for (int i = 0; i < grid->size; i++)
        if (grid_holds_row(grid, i))
            grid->vector[local_index(grid, i, grid->rows)] = vector[i];
    if (grid->cholesky) {
        solve_triangular(grid, "N");
        solve_triangular(grid, "T");
    } else {
        int info = 0;
        pdgetrs_(transposed ? "T" : "N", &grid->size, &ONE, grid->entries, &ONE, &ONE, grid->descriptor,
                 grid->pivots, grid->vector, &ONE, &ONE, grid->vector_descriptor, &info, 1);
    }
    for (int i = 0; i < grid->size; i++)
        vector[i] = grid->my_column == 0 && grid_holds_row(grid, i)
                        ? grid->vector[local_index(grid, i, grid->rows)]
                        : 0;
    comm_reduce(grid->group, COMM_SUM, vector, grid->size);
}
