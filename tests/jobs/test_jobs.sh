#!/bin/bash
# The job scripts without Slurm.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/../cli/common.sh"
unset "${!SLURM_@}"
export RANKS=2 ASAN_OPTIONS=detect_leaks=0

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
