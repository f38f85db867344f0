# shellcheck shell=bash
# The settings of this site, for all job scripts. Source it before sbatch too, so that sbatch sees its part:
#   . jobs/site.sh && sbatch jobs/screen.sbatch MODEL RESULT.h5

# export SBATCH_PARTITION=compute SBATCH_ACCOUNT=project
# module load openmpi hdf5 openblas scalapack

# The command, if it is neither this checkout's build/boxlp nor on PATH.
# export BOXLP=/opt/boxlp/bin/boxlp

# The launcher outside Slurm, of the MPI that boxlp was built with. For a build without MPI, set RANKS=1.
export BOXLP_MPIRUN=${BOXLP_MPIRUN:-mpirun}

# Open MPI needs pmix, and MPICH pmi2. See `srun --mpi=list`.
export BOXLP_SRUN_FLAGS=${BOXLP_SRUN_FLAGS:---mpi=pmix --cpu-bind=cores}

# Pin each thread too, but only where Slurm binds the ranks (TaskPlugin=task/affinity).
# export OMP_PLACES=cores OMP_PROC_BIND=close

export BOXLP_CHECKPOINT_EVERY=${BOXLP_CHECKPOINT_EVERY:-600}
export BOXLP_MOST_REQUEUES=${BOXLP_MOST_REQUEUES:-50}
