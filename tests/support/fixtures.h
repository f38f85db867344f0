/* Contexts and small models for tests. */
#ifndef BOXLP_TESTS_FIXTURES_H
#define BOXLP_TESTS_FIXTURES_H

#include "src/model/model.h"

/* For the main function of a ranks_*.c test: starts and ends MPI around a context of all ranks. */
void world_open(boxlp_context *ctx);
void world_close(boxlp_context *ctx);

/* Free columns and one row a1, ..., an, b of the table for each a.x <= b. */
boxlp_model *model_from_inequalities(int rows, int columns, const double *table);

/* This rank's even share of a model that every rank holds whole. */
boxlp_model *model_share(boxlp_context *ctx, const boxlp_model *whole);

/* Changes a dense model to CSR in place. */
void model_make_sparse(boxlp_model *model);

/* A seeded dense model with small integer entries: often degenerate, flat, unbounded or empty, with
 * duplicate, zero, ranged and equality rows, and columns of every kind. */
boxlp_model *model_random_small(uint64_t seed, int most_rows, int most_columns);

#endif
