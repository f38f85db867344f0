#include "kernels/blas.h"

#include "kernels/cpu.h"

#include <omp.h>
#include <stdbool.h>
#include <stdlib.h>
#include <strings.h>

char *openblas_get_corename(void);
void openblas_set_num_threads(int threads);
int openblas_get_num_threads(void);
/* Only threaded builds have this. */
int blas_thread_shutdown_(void) __attribute__((weak));
/* Only builds that choose their kernels at run time have these. */
void gotoblas_dynamic_init(void) __attribute__((weak));
void gotoblas_dynamic_quit(void) __attribute__((weak));

const char *blas_kernel_name(void)
{
    return openblas_get_corename();
}

/* What OpenBLAS settles for when it does not know an Intel or AMD model number. */
static bool kernels_are_a_last_resort(void)
{
    const char *name = blas_kernel_name();
    return !strcasecmp(name, "Prescott") || !strcasecmp(name, "Katmai") || !strcasecmp(name, "Barcelona");
}

/* OpenBLAS can be told its kernels only through the environment, which is restored afterwards. */
static void choose_kernels(void)
{
    instruction_set isa = cpu_best_instruction_set();
    if (isa == ISA_PORTABLE || !gotoblas_dynamic_init || !gotoblas_dynamic_quit ||
        getenv("OPENBLAS_CORETYPE") || !kernels_are_a_last_resort())
        return;
    if (setenv("OPENBLAS_CORETYPE", isa == ISA_AVX512 ? "SkylakeX" : "Haswell", 0) != 0)
        return;
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
    unsetenv("OPENBLAS_CORETYPE");
}

/* Setting a count, even the present one, starts the pool of threads again. */
int blas_set_threads(int threads)
{
    int before = openblas_get_num_threads();
    if (threads != before) {
        /* The OpenMP build of OpenBLAS passes its thread count on to OpenMP. */
        int ours = omp_get_max_threads();
        openblas_set_num_threads(threads);
        omp_set_num_threads(ours);
    }
    return before;
}

void blas_end_threads(void)
{
    blas_set_threads(1);
    if (blas_thread_shutdown_)
        blas_thread_shutdown_();
}

void blas_prepare(void)
{
#pragma omp critical(boxlp_blas)
    {
        blas_set_threads(1);
        choose_kernels();
    }
}
