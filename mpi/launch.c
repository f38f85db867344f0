#include "mpi/launch.h"

#include "kernels/memory.h"

#include <limits.h>
#include <stdlib.h>

int launch_variable(const char *name)
{
    const char *text = getenv(name);
    long value = text ? strtol(text, NULL, 10) : 0;
    return (int)MAX(0, MIN(value, INT_MAX));
}

bool launch_forbids_mpi(void)
{
    const char *text = getenv("BOXLP_NO_MPI");
    return text && *text && strcmp(text, "0") != 0;
}

/* An mpiexec is looked for first: under Slurm it starts its daemons by srun, one on each node, and the ranks
 * inherit the variables of that step. SLURM_PROCID and SLURM_NTASKS prove nothing, since a plain batch script
 * has them too. */
launch launch_detect(void)
{
    if (getenv("OMPI_COMM_WORLD_SIZE"))
        return (launch){LAUNCHER_MPIEXEC, launch_variable("OMPI_COMM_WORLD_SIZE")};
    int tasks = getenv("SLURM_STEP_ID") ? launch_variable("SLURM_STEP_NUM_TASKS") : 0;
    int pmi_size = launch_variable("PMI_SIZE");
    if (getenv("MPI_LOCALNRANKS") || (tasks > 0 && pmi_size > 0 && pmi_size != tasks))
        return (launch){LAUNCHER_HYDRA, pmi_size};
    if (tasks > 0)
        return (launch){getenv("PMIX_RANK") || getenv("PMI_RANK") ? LAUNCHER_SRUN : LAUNCHER_SRUN_WITHOUT_PMI,
                        tasks};
    if (getenv("PMIX_RANK") || (getenv("PMI_RANK") && (pmi_size > 0 || getenv("SLURM_STEP_ID"))))
        return (launch){LAUNCHER_MPIEXEC, pmi_size};
    return (launch){LAUNCHER_NONE, 1};
}
