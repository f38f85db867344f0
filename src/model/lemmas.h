/* Lemmas: proved bounds on columns. A lemma is a proof record for a column side, whose multipliers bound that
 * side on the feasible set. A strictly redundant row that has no record follows from the lemmas and the
 * column bounds. */
#ifndef BOXLP_MODEL_LEMMAS_H
#define BOXLP_MODEL_LEMMAS_H

#include "src/model/model.h"
#include "src/model/proofs.h"

/* The lemma of a column side, or NULL. The list is in order of side. */
const proof *lemma_find(const proof_list *lemmas, int64_t column_side);

/* Appends plain multipliers for one side of a row, summed from the lemmas of its columns; each cited side
 * appears once. Column bounds absorb the rest. */
span lemmas_expand(const proof_list *lemmas, matrix_row row, bool upper, proof_list *into);

#endif
