/* OpenBLAS and GNU OpenMP take their settings from the environment while they are loaded, before main, and
 * two of their defaults do harm:
 * - OpenBLAS starts a thread for each core, with a buffer of 128 MB, and tries for ever if that fails.
 * - A thread at an OpenMP barrier spins for milliseconds. On a busy machine it takes the core from the thread
 *   that it waits for, which makes a short run ten times as long.
 * A call of setenv before the libraries start is undone when the C library starts, and executing the program
 * a second time would double its start-up. So the program defines getenv, and answers these questions itself
 * until main begins. Where the dynamic linker does not let a program do that, the defaults stay. */
#include "kernels/blas.h"
#include "src/cli/cli.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool loaded;

void startup_finish(void)
{
    loaded = true;
    /* These are read at first use. Debian's libblas from BLIS has no function to set its threads. */
    setenv("BLIS_NUM_THREADS", "1", 1);
    if (!getenv("OMP_WAIT_POLICY"))
        setenv("KMP_BLOCKTIME", "1", 0); /* milliseconds, for LLVM's and Intel's OpenMP */
}

#ifdef __ELF__
extern char **environ; /* NOLINT(readability-redundant-declaration): not every unistd.h declares it */

static char *look_up(const char *name)
{
    size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
            return *entry + length + 1;
    return NULL;
}

/* Every parallel region names its own count of threads, so OMP_NUM_THREADS is not needed before main. A spin
 * of 1000 lasts some tens of microseconds, about what it costs to sleep and be woken. */
char *getenv(const char *name)
{
    char *value = look_up(name);
    if (loaded)
        return value;
    if (strcmp(name, "OPENBLAS_NUM_THREADS") == 0 || strcmp(name, "OMP_NUM_THREADS") == 0)
        return "1";
    if (strcmp(name, "GOMP_SPINCOUNT") == 0 && !value && !look_up("OMP_WAIT_POLICY"))
        return "1000";
    return value;
}

static void check_room_to_load(void)
{
    static const char message[] = "boxlp: out of memory: the limit (ulimit -v) leaves no room to load BLAS\n";
    if (blas_can_load())
        return;
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
    _exit(EXIT_FAILED);
}

/* Runs before any library is initialised. */
__attribute__((used,
               section(".preinit_array"))) static void (*const before_libraries)(void) = check_room_to_load;
#endif
