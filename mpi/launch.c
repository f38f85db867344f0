#include "mpi/launch.h"

#include "kernels/memory.h"

#include <limits.h>
#include <mpi.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* 0 if it is not set. */
static int positive_variable(const char *name)
{
    const char *text = getenv(name);
    long value = text ? strtol(text, NULL, 10) : 0;
    return (int)MAX(0, MIN(value, INT_MAX));
}

/* SLURM_PROCID and SLURM_NTASKS prove nothing: a plain batch script has them too. */
bool launch_detected(void)
{
    if (getenv("OMPI_COMM_WORLD_SIZE"))
        return positive_variable("OMPI_COMM_WORLD_SIZE") > 1;
    if (getenv("SLURM_STEP_ID") && positive_variable("SLURM_STEP_NUM_TASKS") == 1)
        return false;
    return getenv("PMIX_RANK") || (getenv("PMI_RANK") && (getenv("SLURM_STEP_ID") || getenv("PMI_SIZE")));
}

bool launch_mpi_running(void)
{
    int started, ended;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return started && !ended;
}

int launch_start(void)
{
    int provided;
    if (!launch_mpi_running())
        MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    return (int)MPI_Comm_c2f(MPI_COMM_WORLD);
}

/* Open MPI would start a daemon and probe the networks, which takes half a second. */
int launch_start_alone(void)
{
    if (!launch_mpi_running()) {
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
    }
    launch_start();
    return (int)MPI_Comm_c2f(MPI_COMM_SELF);
}

void launch_end(void)
{
    MPI_Finalize();
}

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

/* Collective. The ranks on this machine, this one included, that may run on one of its cores. */
static int ranks_sharing_cores(const comm *group)
{
    struct seat {
        char host[HOST_NAME_MAX + 8];
        cpu_set_t cores;
    } mine = {0};
    gethostname(mine.host, HOST_NAME_MAX);
    sched_getaffinity(0, sizeof mine.cores, &mine.cores);
    int64_t count = 0;
    struct seat *all = comm_gather_all(group, &mine, 1, sizeof mine, &count);
    int sharing = 0;
    for (int64_t k = 0; all && k < count; k++) {
        CPU_AND(&all[k].cores, &all[k].cores, &mine.cores);
        sharing += strcmp(all[k].host, mine.host) == 0 && CPU_COUNT(&all[k].cores) > 0;
    }
    free(all);
    return MAX(sharing, 1);
}

int launch_cores(const comm *group)
{
    int visible = omp_get_num_procs(), quota = cores_by_quota();
    int cores = MIN(visible, quota) / ranks_sharing_cores(group);
    return (int)comm_integer(group, COMM_MIN, MAX(cores, 1));
}

int launch_default_threads(const comm *group)
{
    int threads = launch_cores(group), asked = positive_variable("OMP_NUM_THREADS");
    int granted = positive_variable("SLURM_CPUS_PER_TASK");
    if (granted > 0)
        threads = MIN(threads, granted);
    return (int)comm_integer(group, COMM_MIN, asked > 0 ? asked : threads);
}
