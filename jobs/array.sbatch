#!/bin/bash
# Solves or screens every model in a folder. Each task of the array takes the next model that no other has, so
# any set of indices does. A model gets NAME.result.h5 and NAME.json in OUTPUT, and one that has both is skipped.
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
task=${SLURM_ARRAY_TASK_ID:-0}

# A claim is a link to the task's number, which network file systems create atomically. It holds for this job
# only, and a requeued task keeps its own.
is_claimed_by_another() {
    local owner
    ! ln -sn "$task" "$1" 2>/dev/null && owner=$(readlink "$1") && [[ $owner != "$task" ]]
}

shopt -s extglob nocaseglob nullglob
found=0 failed=0
for model in "$2"/*.@(mps|lp|ine|ext|csv|tsv|h5|hdf5)?(.gz|.bz2|.xz); do
    [[ $model != *.result.h5 ]] || continue
    found=1 name=$3/${model##*/}
    claim=$3/.${model##*/}.claim-${SLURM_ARRAY_JOB_ID:-${SLURM_JOB_ID:-0}}
    ! is_claimed_by_another "$claim" || continue
    if [[ -f $name.json && -f $name.result.h5 ]]; then
        rm -f "$claim"
    elif launch "$ranks" "$1" "$model" -o "$name.result.h5" --json "${@:4}" >"$name.unfinished"; then
        mv "$name.unfinished" "$name.json"
        rm -f "$claim"
    else # the claim stays, or every task would try the model
        echo "$model did not finish; see $name.unfinished" >&2
        failed=1
    fi
done
if ((!found)); then
    echo "$2 holds no model" >&2
    exit 2
fi
exit "$failed"
