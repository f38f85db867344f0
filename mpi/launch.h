/* How this process was started, as its environment tells. Ask before MPI starts, which changes that. */
#ifndef BOXLP_MPI_LAUNCH_H
#define BOXLP_MPI_LAUNCH_H

#include <stdbool.h>

typedef enum launcher {
    LAUNCHER_NONE,    /* a shell, or a batch script */
    LAUNCHER_MPIEXEC, /* an mpirun or mpiexec that speaks PMIx, as Open MPI's does, or is not known */
    LAUNCHER_HYDRA,   /* the mpiexec of MPICH and its descendants */
    LAUNCHER_SRUN,    /* with PMIx or PMI */
    LAUNCHER_SRUN_WITHOUT_PMI
} launcher;

typedef struct launch {
    launcher by;
    int processes; /* 0 if the launcher does not say */
} launch;

launch launch_detect(void);
/* BOXLP_NO_MPI is set, and is neither empty nor 0. */
bool launch_forbids_mpi(void);
/* The value of an environment variable; 0 unless it is a positive number. */
int launch_variable(const char *name);

#endif
