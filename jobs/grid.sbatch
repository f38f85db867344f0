#!/bin/bash
# Finds the branch and outage pairs of a large MATPOWER case, and verifies them. Requeues itself from a checkpoint.
# Writes NAME.csv and NAME.h5. Ask for 100 bytes for each pair over all ranks: 13 GB for 126 million.
# usage: [sbatch] jobs/grid.sbatch CASE.m NAME [FLAG...]     (flags such as --load 0:1 --min-output zero)
#SBATCH --job-name=boxlp-grid --ntasks=8 --cpus-per-task=1 --mem-per-cpu=2G --time=4:00:00
#SBATCH --signal=USR1@300 --requeue --open-mode=append

# Slurm runs a copy of this script, and knows where the original lies.
script=$0
[[ -f ${script%/*}/common.sh || -z ${SLURM_JOB_ID:-} ]] ||
    script=$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/s/^ *Command=\(.*\.sbatch\).*/\1/p')
# shellcheck source=jobs/common.sh
. "$(dirname "$script")/common.sh"

(($# >= 2)) || usage
run_to_the_end screen "$1" "$2.h5" --pairs "$2.csv" --no-classify "${@:3}"
launch "$ranks" verify "$1" "$2.h5"
