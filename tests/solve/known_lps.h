/* Seeded LPs whose answers are known without any of the methods under test. */
#ifndef BOXLP_TESTS_KNOWN_LPS_H
#define BOXLP_TESTS_KNOWN_LPS_H

#include "src/model/result.h"

typedef struct known_lp {
    uint64_t seed;
    boxlp_model *model; /* dense */
    boxlp_outcome outcome;
    double objective;
} known_lp;

/* At most 6 x 4, solved by trying every vertex in integer arithmetic. */
known_lp known_by_brute_force(uint64_t seed);

/* Sparse in content, degenerate and often rank-deficient, built around an optimum, a contradiction or a ray.
 */
known_lp known_by_construction(uint64_t seed, int most_rows, int most_columns);

/* Examples on which textbook rules cycle. */
enum { KNOWN_CYCLING_EXAMPLES = 4 };
known_lp known_cycling_example(int which);

/* The cube whose entries are powers of `base`, and its limits powers of `growth`: 2 and 5, or 10 and 100. */
known_lp known_klee_minty(int n, double base, double growth);

/* Multiplies the rows and the columns by factors of up to so many decimal digits either way. */
void known_scale_badly(known_lp *lp, double row_digits, double column_digits);

/* Unless the LP is unbounded, replaces its missing column bounds by this huge number. */
void known_bound_far_away(known_lp *lp, double far);

/* Fails unless the answer is the known one, and `verify` accepts its certificate. */
void known_assert_answer(const known_lp *lp, const char *method, boxlp_outcome outcome,
                         const solution *found);

#endif
