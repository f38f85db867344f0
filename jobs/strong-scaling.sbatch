#!/bin/bash
# Runs one model on 1, 2, 4, ... ranks, into OUTPUT/strong-RANKS.h5. perf/scaling.py --from OUTPUT draws them.
# usage: [sbatch --ntasks=64] jobs/strong-scaling.sbatch solve|screen MODEL OUTPUT [FLAG...]
#SBATCH --job-name=boxlp-strong --ntasks=2 --cpus-per-task=1 --time=1:00:00 --exclusive

# Slurm runs a copy of this script, and knows where the original lies.
script=$0
[[ -f ${script%/*}/common.sh || -z ${SLURM_JOB_ID:-} ]] ||
    script=$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/s/^ *Command=\(.*\.sbatch\).*/\1/p')
# shellcheck source=jobs/common.sh
. "$(dirname "$script")/common.sh"

(($# >= 3)) || usage
mkdir -p "$3"
for count in $(rank_counts); do
    launch "$count" "$1" "$2" -o "$3/strong-$count.h5" --json --quiet "${@:4}"
done
