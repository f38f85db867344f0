#include "tests/screen/tall_models.h"

#include "kernels/random.h"
#include "tests/support/check.h"

boxlp_model *model_random_cell(uint64_t seed, int rows, int columns, bool bounded)
{
    uint64_t state = random_mix(seed);
    boxlp_model *model = model_create(rows, columns, MATRIX_DENSE);
    assert_non_null(model);
    for (int i = 0; i < rows; i++)
        model->row_upper[i] = fabs(random_normal(&state));
    for (int j = 0; j < columns; j++) {
        double inside = random_uniform(&state);
        for (int i = 0; i < rows; i++)
            model->row_upper[i] += inside * (model->a.value[i * columns + j] = random_normal(&state));
        if (bounded) {
            model->col_lower[j] = 0;
            model->col_upper[j] = 1;
        }
    }
    return model;
}

boxlp_model *model_random_packing(uint64_t seed, int rows, int columns, int entries)
{
    uint64_t state = random_mix(seed);
    boxlp_model *model = model_create(rows, columns, MATRIX_DENSE);
    assert_non_null(model);
    for (int j = 0; j < columns; j++)
        model->col_lower[j] = 0;
    for (int i = 0; i < rows; i++) {
        for (int k = 0; k < entries; k++) {
            int column = random_between(&state, 0, columns - 1);
            model->a.value[i * columns + column] += 0.1 + random_uniform(&state);
        }
        model->row_upper[i] = 1 + 3 * random_uniform(&state);
    }
    return model;
}
