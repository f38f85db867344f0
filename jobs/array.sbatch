#!/bin/bash
# Solves or screens every model in a folder; the tasks of the array take turns. Each model gets NAME.result.h5
# and NAME.json in OUTPUT, and one that has both is skipped.
# usage: [sbatch [--array=0-15]] jobs/array.sbatch solve|screen FOLDER OUTPUT [FLAG...]
#SBATCH --job-name=boxlp-array --array=0-3 --ntasks=1 --cpus-per-task=1 --time=1:00:00

# Slurm runs a copy of this script, and knows where the original lies.
script=$0
[[ -f ${script%/*}/common.sh || -z ${SLURM_JOB_ID:-} ]] ||
    script=$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/s/^ *Command=\(.*\.sbatch\).*/\1/p')
# shellcheck source=jobs/common.sh
. "$(dirname "$script")/common.sh"

if (($# < 3)) || [[ ! -d $2 ]]; then
    usage
fi
mkdir -p "$3"
task=$(((${SLURM_ARRAY_TASK_ID:-0} - ${SLURM_ARRAY_TASK_MIN:-0}) / ${SLURM_ARRAY_TASK_STEP:-1}))
shopt -s extglob nocaseglob nullglob
place=0 failed=0
for model in "$2"/*.@(mps|lp|ine|ext|csv|h5)?(.gz); do
    [[ $model != *.result.h5 ]] || continue
    name=$3/$(basename "$model")
    ((place++ % ${SLURM_ARRAY_TASK_COUNT:-1} == task)) || continue
    [[ ! -f $name.json || ! -f $name.result.h5 ]] || continue
    if launch "$ranks" "$1" "$model" -o "$name.result.h5" --json "${@:4}" >"$name.unfinished"; then
        mv "$name.unfinished" "$name.json"
    else
        echo "$model did not finish; see $name.unfinished" >&2
        failed=1
    fi
done
exit "$failed"
