#include "kernels/blas.h"
#include "kernels/cpu.h"
#include "tests/support/check.h"

#include <dirent.h>
#include <dlfcn.h>
#include <omp.h>
#include <stdlib.h>

static void multiply_large_matrices(void)
{
    enum { N = 300 };
    static double ones[N * N], product[N * N];
    for (int i = 0; i < N * N; i++)
        ones[i] = 1;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, N, N, 1, ones, N, 0, product, N);
    assert_close(product[N * N - 2], N, 0);
}

static int threads_of_process(void)
{
    DIR *folder = opendir("/proc/self/task");
    if (!folder)
        return -1;
    int count = 0;
    for (struct dirent *entry; (entry = readdir(folder));)
        count += entry->d_name[0] != '.';
    closedir(folder);
    return count;
}

/* OpenBLAS's OpenMP build would follow OpenMP's count. */
static void blas_starts_no_thread(void **state)
{
    (void)state;
    omp_set_num_threads(4);
    blas_end_threads();
    int before = threads_of_process();
    if (before < 0)
        skip();
    blas_prepare();
    multiply_large_matrices();
    assert_in_range(threads_of_process(), 1, before);
}

static void an_unknown_cpu_gets_vector_kernels(void **state)
{
    (void)state;
    void (*forget)(void) = (void (*)(void))dlsym(RTLD_DEFAULT, "gotoblas_dynamic_quit");
    void (*choose)(void) = (void (*)(void))dlsym(RTLD_DEFAULT, "gotoblas_dynamic_init");
    if (!forget || !choose || cpu_best_instruction_set() == ISA_PORTABLE) {
        skip();
        return;
    }
    setenv("OPENBLAS_CORETYPE", "Prescott", 1);
    forget();
    choose();
    blas_prepare();
    assert_string_equal(blas_kernel_name(), "Prescott"); /* the user's own choice stands */

    unsetenv("OPENBLAS_CORETYPE");
    blas_prepare();
    assert_string_equal(blas_kernel_name(),
                        cpu_best_instruction_set() == ISA_AVX512 ? "SkylakeX" : "Haswell");
    assert_null(getenv("OPENBLAS_CORETYPE"));
    multiply_large_matrices();
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(blas_starts_no_thread),
                                       cmocka_unit_test(an_unknown_cpu_gets_vector_kernels)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
