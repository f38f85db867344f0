#!/bin/bash
# Runs generated models with ROWS rows for each of 1, 2, 4, ... ranks, into OUTPUT/weak-RANKS.h5.
# perf/scaling.py --from OUTPUT draws them.
# usage: [sbatch --ntasks=64] jobs/weak-scaling.sbatch solve|screen shell|sphere|minimax ROWS COLUMNS OUTPUT [FLAG...]
#SBATCH --job-name=boxlp-weak --ntasks=2 --cpus-per-task=1 --time=1:00:00 --exclusive

# Slurm runs a copy of this script, and knows where the original lies.
script=$0
[[ -f ${script%/*}/common.sh || -z ${SLURM_JOB_ID:-} ]] ||
    script=$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/s/^ *Command=\(.*\.sbatch\).*/\1/p')
# shellcheck source=jobs/common.sh
. "$(dirname "$script")/common.sh"

if (($# < 5)) || [[ ! $3 =~ ^[1-9][0-9]*$ ]]; then
    usage
fi
mkdir -p "$5"
model=$(mktemp --tmpdir="$5" --suffix=.h5 model-XXXXXX)
trap 'rm -f "$model"' EXIT
for count in $(rank_counts); do
    launch "$count" generate "$2" "$(($3 * count))" "$4" -o "$model" --quiet >/dev/null
    launch "$count" "$1" "$model" -o "$5/weak-$count.h5" --json --quiet "${@:6}"
done
