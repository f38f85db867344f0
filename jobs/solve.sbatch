#!/bin/bash
# Solves a model, and requeues itself from a checkpoint until it is done.
# usage: [sbatch] jobs/solve.sbatch MODEL RESULT.h5 [FLAG...]
#SBATCH --job-name=boxlp-solve --ntasks=2 --cpus-per-task=1 --time=1:00:00
#SBATCH --signal=USR1@180 --requeue --open-mode=append

# Slurm runs a copy of this script, and knows where the original lies.
script=$0
[[ -f ${script%/*}/common.sh || -z ${SLURM_JOB_ID:-} ]] ||
    script=$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/s/^ *Command=\(.*\.sbatch\).*/\1/p')
# shellcheck source=jobs/common.sh
. "$(dirname "$script")/common.sh"

(($# >= 2)) || usage
run_to_the_end solve "$@"
