/* The model: optimise cost.x + offset over row_lower <= A x <= row_upper, col_lower <= x <= col_upper.
 * Each rank holds one block of consecutive rows, possibly empty, and all that belongs to columns. */
#ifndef BOXLP_MODEL_MODEL_H
#define BOXLP_MODEL_MODEL_H

#include "mpi/context.h"
#include "src/model/rationals.h"

/* Rows, either dense (start is NULL; value is row-major with no padding) or CSR (the indices of a row
 * rise strictly). */
typedef struct matrix {
    int64_t rows;
    int columns;
    int64_t *start;
    int *index;
    double *value;
} matrix;

/* One row of either layout; index is NULL if it is dense. */
typedef struct matrix_row {
    int count;
    const int *index;
    const double *value;
} matrix_row;

/* Start from {0}, which means no names. */
typedef struct name_list {
    char *text;     /* the names in UTF-8, each ended by a zero byte */
    int64_t *start; /* of each name in text */
    int64_t count, capacity, bytes, byte_capacity;
} name_list;

/* The numbers as the file spells them, when it is read for exact work. Each list is empty or parallels
 * its array of doubles; an infinite limit has a zero there. */
typedef struct exact_numbers {
    rationals value, row_lower, row_upper, col_lower, col_upper, cost, offset;
} exact_numbers;

struct boxlp_model {
    int64_t rows, first_row; /* over all ranks; the global number of local row 0 */
    int columns;
    matrix a;                      /* the local rows */
    double *row_lower, *row_upper; /* local; a missing limit is infinite */
    double *col_lower, *col_upper, *cost;
    double offset;
    bool maximise;
    unsigned char *integer;         /* per column, or NULL */
    name_list row_names, col_names; /* row names are local */
    struct network *network; /* of a MATPOWER case, or NULL; it names the rows that have no stored name */
    exact_numbers exact;
    /* A V-representation (.ext): a row is a point if its row_upper is 1, a ray if it is 0, and a line if
     * its row_lower is 0 as well. */
    bool generators;
    int *projection, projection_count; /* the columns, from 0, of an .ine file's `project` line */
    double read_seconds;               /* on this rank, if it came from a file */
    _Atomic int retained;              /* by so many owners beyond the first */
};

/* Columns and rows share one numbering, columns first, so that of equivalent sides the lowest number
 * stays. Constraint k has the sides 2k (lower) and 2k + 1 (upper). Read as an inequality, an upper side
 * is a.x <= upper and a lower side is -a.x <= -lower. */
static inline int64_t side_of_column(int column, bool upper)
{
    return 2 * (int64_t)column + upper;
}

static inline int64_t side_of_row(int columns, int64_t global_row, bool upper)
{
    return 2 * (columns + global_row) + upper;
}

static inline bool side_is_upper(int64_t side)
{
    return side & 1;
}

static inline double side_sign(int64_t side)
{
    return side_is_upper(side) ? 1 : -1;
}

/* The global row of a side; negative for a side of the column side / 2. */
static inline int64_t side_row(int columns, int64_t side)
{
    return side / 2 - columns;
}

static inline matrix_row matrix_get_row(const matrix *a, int64_t row)
{
    if (!a->start)
        return (matrix_row){a->columns, NULL, a->value + row * a->columns};
    int64_t first = a->start[row];
    return (matrix_row){(int)(a->start[row + 1] - first), a->index + first, a->value + first};
}

static inline int row_column(matrix_row row, int k)
{
    return row.index ? row.index[k] : k;
}

/* matrix.c; all local. */
enum { MATRIX_DENSE = -1 };
/* Zeroed; CSR with room for `entries`, or dense if that is MATRIX_DENSE. */
bool matrix_create(matrix *a, int64_t rows, int columns, int64_t entries);
void matrix_release(matrix *a);
int64_t matrix_entries(const matrix *a); /* stored ones */
int64_t matrix_nonzeros(const matrix *a);
bool matrix_to_sparse(const matrix *a, matrix *out);
bool matrix_to_dense(const matrix *a, matrix *out);
bool matrix_transpose(const matrix *a, matrix *out); /* CSR without zeros; needs fewer than 2^31 rows */
double row_dot(matrix_row row, const double *x);
double row_norm(matrix_row row);                       /* Euclidean; safe from overflow and underflow */
double row_magnitude(matrix_row row, const double *x); /* the sum of the sizes of the terms in row.x */
void row_add(matrix_row row, double scale, double *y); /* y += scale * row */

/* names.c; all local. */
bool names_append(name_list *names, const char *text, int64_t length);
void names_release(name_list *names);
enum { NAME_BUFFER_SIZE = 32 };
#define CUTOFF_NAME "cutoff"
/* The stored name; or else a network's, or R1, R2, ... and C1, C2, ..., written into the buffer. */
const char *model_row_name(const boxlp_model *model, int64_t local_row, char buffer[NAME_BUFFER_SIZE]);
const char *model_column_name(const boxlp_model *model, int column, char buffer[NAME_BUFFER_SIZE]);

/* model.c. Local. All limits infinite, all else zero, as if this rank held every row. NULL if memory is
 * short. `entries` is as for matrix_create. */
boxlp_model *model_create(int64_t local_rows, int columns, int64_t entries);
/* Local. Accepts NULL and half-built models, and clears the handle. */
void model_destroy(boxlp_model **model);
/* Local. One more handle on a model from model_create, whose rows then last until each is destroyed. */
boxlp_model *model_retain(const boxlp_model *model);
/* Local. Copies all that belongs to columns and to the objective between models of equal width. */
bool model_copy_columns(const boxlp_model *from, boxlp_model *to);
/* Local. The first local row whose limits mark neither a point, a ray nor a line; or -1. */
int64_t model_first_misfit_generator(const boxlp_model *model);
/* Collective. Sets rows and first_row from the blocks' sizes. */
void model_number_rows(const boxlp_context *ctx, boxlp_model *model);
/* Collective. Of the numbers alone, and independent of the layout and of the distribution. */
uint64_t model_checksum(const boxlp_context *ctx, const boxlp_model *model);

/* model_rows.c. Local. The rank that holds a global row, given every rank's first row. */
int row_owner(const int64_t *first_rows, int ranks, int64_t row);
/* The rest is collective. Names and exact numbers travel with the rows. */
/* A model held whole by this rank, with the listed global rows in the listed order; the lists may differ
 * between ranks. */
boxlp_status model_fetch_rows(boxlp_context *ctx, const boxlp_model *model, const int64_t *global_rows,
                              int64_t count, boxlp_model **out);
/* A copy of the whole model on every rank. */
boxlp_status model_gather(boxlp_context *ctx, const boxlp_model *model, boxlp_model **out);

#endif
