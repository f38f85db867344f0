#include "mpi/cores.h"

#include "mpi/launch.h"

#include <limits.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* A container may see all cores and still get the time of only a few. */
static int cores_by_quota(void)
{
    char line[64] = "", *rest;
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "r");
    if (!file)
        return INT_MAX;
    bool read = fgets(line, sizeof line, file);
    fclose(file);
    long quota = strtol(line, &rest, 10), period = strtol(rest, NULL, 10);
    return read && quota > 0 && period > 0 ? (int)MIN((quota + period - 1) / period, INT_MAX) : INT_MAX;
}

/* Sizes that hold any POSIX host name, and the CPUs of Linux's cpu_set_t. */
enum { HOST_SIZE = 256, MOST_CPUS = 1024 };

typedef struct placement {
    char host[HOST_SIZE];
    uint64_t cpus[MOST_CPUS / 64]; /* a bit for each CPU that the process may run on */
} placement;

/* Where the system does not tell, every CPU is allowed. */
static placement own_placement(void)
{
    placement mine = {0};
    gethostname(mine.host, HOST_SIZE - 1);
    memset(mine.cpus, 0xff, sizeof mine.cpus);
#if BOXLP_HAVE_SCHED_GETAFFINITY
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        memcpy(mine.cpus, &allowed, MIN(sizeof allowed, sizeof mine.cpus));
#endif
    return mine;
}

static bool overlap(const placement *a, const placement *b)
{
    uint64_t common = 0;
    for (int k = 0; k < MOST_CPUS / 64; k++)
        common |= a->cpus[k] & b->cpus[k];
    return common && strcmp(a->host, b->host) == 0;
}

/* Collective. The ranks, this one included, that may run on one of its cores. */
static int ranks_sharing_cores(const comm *group)
{
    placement mine = own_placement();
    int64_t count = 0;
    placement *all = comm_gather_all(group, &mine, 1, sizeof mine, &count);
    int sharing = 0;
    for (int64_t k = 0; all && k < count; k++)
        sharing += overlap(&all[k], &mine);
    free(all);
    return MAX(sharing, 1);
}

int cores_per_rank(const comm *group)
{
    int visible = omp_get_num_procs(), quota = cores_by_quota();
    int cores = MIN(visible, quota) / ranks_sharing_cores(group);
    return (int)comm_integer(group, COMM_MIN, MAX(cores, 1));
}

int cores_default_threads(const comm *group)
{
    int threads = cores_per_rank(group), asked = launch_variable("OMP_NUM_THREADS");
    int granted = launch_variable("SLURM_CPUS_PER_TASK");
    if (granted > 0)
        threads = MIN(threads, granted);
    return (int)comm_integer(group, COMM_MIN, asked > 0 ? asked : threads);
}
