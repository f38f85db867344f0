#include "tests/support/badly_scaled.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

typedef enum trouble { BIG_M, TINY_ENTRIES, MIXED_UNITS, HUGE_BOUNDS, TROUBLES } trouble;

enum { MOST_COLUMNS = 64 };

boxlp_model *badly_scaled_model(uint64_t seed, int most_rows, int most_columns)
{
    trouble kind = (trouble)(seed % TROUBLES);
    int n = random_between(&seed, 3, most_columns), m = random_between(&seed, 2, most_rows);
    int equations = random_between(&seed, 0, MIN(m, n) - 2);
    double special = kind == BIG_M          ? pow(10, random_between(&seed, 5, 9))
                     : kind == TINY_ENTRIES ? ldexp(1, -random_between(&seed, 16, 29))
                                            : 1;
    double unit[MOST_COLUMNS], x[MOST_COLUMNS];
    boxlp_model *model = model_create(m, n, MATRIX_DENSE);
    assert_non_null(model);
    for (int j = 0; j < n; j++) {
        unit[j] = kind == MIXED_UNITS ? ldexp(1, random_between(&seed, -14, 13)) : 1;
        x[j] = random_between(&seed, 0, 3) / unit[j];
        model->cost[j] = random_between(&seed, -9, 9) * unit[j];
        model->col_lower[j] = 0;
        if (random_uniform(&seed) < 0.6)
            model->col_upper[j] = x[j] + random_between(&seed, 0, 4) / unit[j];
        else if (kind == HUGE_BOUNDS)
            model->col_upper[j] = pow(10, random_between(&seed, 8, 15));
    }
    for (int i = 0; i < m; i++) {
        double *row = model->a.value + i * n;
        for (int j = 0; j < n; j++)
            if (random_uniform(&seed) < fmin(0.55, 4.0 / n)) {
                row[j] = random_between(&seed, -9, 9) * unit[j];
                row[j] *= random_uniform(&seed) < 0.2 ? special : 1;
            }
        double at = row_dot((matrix_row){n, NULL, row}, x);
        model->row_upper[i] = at + (i < equations ? 0 : random_between(&seed, 0, 2));
        model->row_lower[i] = i < equations ? at : -INFINITY;
    }
    if (random_uniform(&seed) < 0.75)
        model_make_sparse(model);
    return model;
}
