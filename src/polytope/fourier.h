/* Fourier-Motzkin elimination on a table of inequalities that describes a full-dimensional set. */
#ifndef BOXLP_POLYTOPE_FOURIER_H
#define BOXLP_POLYTOPE_FOURIER_H

#include "src/polytope/description.h"

typedef enum column_fate { COLUMN_KEPT, COLUMN_TO_ELIMINATE, COLUMN_GONE } column_fate;

/* Collective. Eliminates the columns marked so, screening after each. The rows must be minimal, and zero in
 * the columns that are gone. May mark the description's result as stopped. */
boxlp_status fourier_eliminate(boxlp_context *ctx, table *rows, unsigned char *fates, description *out);

/* target = |b| target - sign(b) a other, where a and b are their entries in the column, and then reduced.
 * `scratch` holds three integers. */
void cancel_column(const table *rows, mpz_t *target, mpz_t *other, int column, mpz_t *scratch);

#endif
