#include "mpi/runtime.h"

#include <mpi.h>
#include <stdlib.h>

bool runtime_is_running(void)
{
    int started, ended;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return started && !ended;
}

bool runtime_can_start(launcher by)
{
#ifdef OPEN_MPI
    if (by == LAUNCHER_HYDRA || by == LAUNCHER_SRUN_WITHOUT_PMI)
        return false;
#endif
    (void)by;
    int ended;
    MPI_Finalized(&ended);
    return !ended;
}

int runtime_start(void)
{
    int provided;
    if (!runtime_is_running())
        MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    return (int)MPI_Comm_c2f(MPI_COMM_WORLD);
}

/* Open MPI would start a daemon and probe the networks, which takes half a second. */
int runtime_start_alone(void)
{
    if (!runtime_is_running()) {
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
    }
    runtime_start();
    return (int)MPI_Comm_c2f(MPI_COMM_SELF);
}

void runtime_end(void)
{
    MPI_Finalize();
}
