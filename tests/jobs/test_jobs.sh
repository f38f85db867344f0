#!/bin/bash
# The job scripts without Slurm.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/../cli/common.sh"
unset "${!SLURM_@}"
export RANKS=2 ASAN_OPTIONS=detect_leaks=0
[[ ${BOXLP_TEST_MPI:-} != none ]] || RANKS=1

submit() {
    exits 0 "$root/jobs/$1" "${@:2}"
}
# shellcheck source=tests/jobs/every_job.sh
. "$root/tests/jobs/every_job.sh"

exits 3 "$root/jobs/screen.sbatch" grid.h5 late.h5 --time-limit 0
submit screen.sbatch grid.h5 late.h5 --json
json "j['resumed']"
exits 2 "$root/jobs/screen.sbatch"
has err "usage:"

# The tasks of --array=1,2,4, side by side: every model is done, and the broken one is tried once.
cp models/sample.lp models/twin.lp
echo nonsense >models/broken.mps
tasks=()
for task in 1 2 4; do
    RANKS=1 SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=$task SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_COUNT=3 \
        "$root/jobs/array.sbatch" solve models gaps --quiet 2>"task-$task.log" &
    tasks+=($!)
done
failures=0
for task in "${tasks[@]}"; do
    wait "$task" || ((++failures))
done
((failures == 1)) || fail "$failures tasks failed"
for model in models/{sample.*,twin.lp,grid.h5}; do
    exits 0 "$boxlp" verify "$model" "gaps/${model##*/}.result.h5"
done
# The next job tries it again.
cp "$data/formats/sample.mps" models/broken.mps
RANKS=1 SLURM_ARRAY_JOB_ID=8 SLURM_ARRAY_TASK_ID=9 submit array.sbatch solve models gaps
[[ -f gaps/broken.mps.json ]] || fail "the mended model was skipped"
mkdir empty
exits 2 "$root/jobs/array.sbatch" solve empty gaps
