/* No standard says how to set the threads of a BLAS, so each vendor's functions are looked up when the
 * program runs. That also serves systems where libblas.so is chosen after linking. */
#include "kernels/blas.h"

#include "kernels/cpu.h"

#include <dlfcn.h>
#include <omp.h>
#include <stdint.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* NULL if no library of this process has the function. */
#define FIND(type, name) ((type)dlsym(RTLD_DEFAULT, name))

const char *blas_kernel_name(void)
{
    char *(*name)(void) = FIND(char *(*)(void), "openblas_get_corename");
    return name ? name() : "";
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
    if (isa == ISA_PORTABLE || getenv("OPENBLAS_CORETYPE") || !kernels_are_a_last_resort())
        return;
    void (*forget)(void) = FIND(void (*)(void), "gotoblas_dynamic_quit");
    void (*choose)(void) = FIND(void (*)(void), "gotoblas_dynamic_init");
    if (!forget || !choose || setenv("OPENBLAS_CORETYPE", isa == ISA_AVX512 ? "SkylakeX" : "Haswell", 0) != 0)
        return;
    forget();
    choose();
    unsetenv("OPENBLAS_CORETYPE");
}

/* ---- Threads ---- */

static bool is_openblas_on_openmp(void)
{
    enum { BY_OPENMP = 2 };
    int (*threading)(void) = FIND(int (*)(void), "openblas_get_parallel");
    return threading && threading() == BY_OPENMP;
}

typedef struct thread_control {
    int (*get)(void);
    void (*set)(int);
} thread_control;

/* BLIS counts in 64 bits, and gives -1 while no count is set. */
static int blis_get_threads(void)
{
    return (int)FIND(int64_t(*)(void), "bli_thread_get_num_threads")();
}

static void blis_set_threads(int threads)
{
    FIND(void (*)(int64_t), "bli_thread_set_num_threads")(threads);
}

/* OpenBLAS's OpenMP build takes OpenMP's count at every call, whatever it was told. So do most libraries that
 * are not named here, if they have threads at all. */
static thread_control find_thread_control(void)
{
    static const char *const names[][2] = {{"flexiblas_get_num_threads", "flexiblas_set_num_threads"},
                                           {"MKL_Get_Max_Threads", "MKL_Set_Num_Threads"},
                                           {"openblas_get_num_threads", "openblas_set_num_threads"}};
    for (size_t k = 0; k < sizeof names / sizeof *names && !is_openblas_on_openmp(); k++) {
        thread_control found = {FIND(int (*)(void), names[k][0]), FIND(void (*)(int), names[k][1])};
        if (found.get && found.set)
            return found;
    }
    if (dlsym(RTLD_DEFAULT, "bli_thread_get_num_threads"))
        return (thread_control){blis_get_threads, blis_set_threads};
    return (thread_control){omp_get_max_threads, omp_set_num_threads};
}

int blas_set_threads(int threads)
{
    static thread_control control;
    int before;
#pragma omp critical(boxlp_blas)
    {
        if (!control.get)
            control = find_thread_control();
        before = control.get();
        /* Setting a count, even the present one, starts OpenBLAS's pool of threads again. */
        if (threads != before)
            control.set(threads);
    }
    return before;
}

void blas_end_threads(void)
{
    blas_set_threads(1);
    int (*shut_down)(void) = FIND(int (*)(void), "blas_thread_shutdown_");
    if (shut_down && !is_openblas_on_openmp())
        shut_down();
}

void blas_prepare(void)
{
    blas_set_threads(1);
#pragma omp critical(boxlp_blas)
    choose_kernels();
}

/* ---- Address space ---- */

/* OpenBLAS's buffer for one caller on x86-64, which has the largest, and the usual stack of a thread. */
#define BUFFER_BYTES ((size_t)129 << 20)
#define STACK_BYTES ((size_t)9 << 20)

static bool addresses_are_limited(void)
{
    struct rlimit limit;
    return (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) ||
           (getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY);
}

static bool can_map(size_t bytes)
{
    void *trial =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

bool blas_can_load(void)
{
    return !addresses_are_limited() || !is_openblas_on_openmp() || can_map(BUFFER_BYTES + STACK_BYTES);
}

/* OpenBLAS keeps a buffer that is given back, for the next caller. */
static void start_threads_with_buffers(int threads)
{
    void *(*take)(int) = FIND(void *(*)(int), "blas_memory_alloc");
    void (*give_back)(void *) = FIND(void (*)(void *), "blas_memory_free");
#pragma omp parallel num_threads(threads)
    {
        void *buffer = take && give_back ? take(0) : NULL;
#pragma omp barrier
        if (buffer)
            give_back(buffer);
    }
}

int blas_reserve(int threads, bool sparingly)
{
    enum { SPARING_SHARE = 4 }; /* then the threads get a quarter of the room, and the model the rest */
    static int reserved;
    if (!addresses_are_limited())
        return threads;
    size_t each = STACK_BYTES + (dlsym(RTLD_DEFAULT, "openblas_get_config") ? BUFFER_BYTES : 0);
#pragma omp critical(boxlp_blas_reserve)
    {
        while (threads > reserved &&
               !can_map(each *
                        (size_t)(sparingly && threads > 1 ? SPARING_SHARE * threads : threads - reserved)))
            threads--;
        if (threads > reserved)
            start_threads_with_buffers(reserved = threads);
    }
    return threads;
}
