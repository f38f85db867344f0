#include "kernels/blas.h"
#include "kernels/cpu.h"
#include "tests/support/check.h"

#include <stdlib.h>

void gotoblas_dynamic_init(void) __attribute__((weak));
void gotoblas_dynamic_quit(void) __attribute__((weak));

static void an_unknown_cpu_gets_vector_kernels(void **state)
{
    (void)state;
    if (!gotoblas_dynamic_init || cpu_best_instruction_set() == ISA_PORTABLE)
        skip();
    setenv("OPENBLAS_CORETYPE", "Prescott", 1);
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
    blas_prepare();
    assert_string_equal(blas_kernel_name(), "Prescott"); /* the user's own choice stands */

    unsetenv("OPENBLAS_CORETYPE");
    blas_prepare();
    assert_string_equal(blas_kernel_name(),
                        cpu_best_instruction_set() == ISA_AVX512 ? "SkylakeX" : "Haswell");
    assert_null(getenv("OPENBLAS_CORETYPE"));

    enum { N = 300 };
    static double ones[N * N], product[N * N];
    for (int i = 0; i < N * N; i++)
        ones[i] = 1;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, N, N, 1, ones, N, 0, product, N);
    assert_close(product[N * N - 2], N, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_unknown_cpu_gets_vector_kernels)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
