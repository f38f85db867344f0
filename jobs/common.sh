# shellcheck shell=bash
# What the job scripts share. Under Slurm the allocation sets the ranks and threads; elsewhere RANKS (default:
# as many as there are cores for) and THREADS (default 1) do.
set -euo pipefail
jobs=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# shellcheck source=jobs/site.sh
. "$jobs/site.sh"

if [[ -z ${BOXLP:-} ]]; then
    BOXLP=$jobs/../build/boxlp
    [[ -x $BOXLP ]] || BOXLP=boxlp
fi
cores=$(env -u OMP_NUM_THREADS nproc)
threads=${SLURM_CPUS_PER_TASK:-${THREADS:-1}}
ranks=${SLURM_NTASKS:-${RANKS:-$((cores > threads ? cores / threads : 1))}}
export OMP_NUM_THREADS=$threads OPENBLAS_NUM_THREADS=1
((EUID != 0)) || export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

# Prints the script's opening comment.
usage() {
    sed -n '2,/^#SBATCH/s/^# //p' "$0" >&2
    exit 2
}

# launch RANKS WORD...: runs boxlp with a core for each thread.
launch() {
    local count=$1 launcher=()
    if [[ -n ${SLURM_JOB_ID:-} ]]; then
        read -ra launcher <<<"srun $BOXLP_SRUN_FLAGS"
        launcher+=(--ntasks="$count" --cpus-per-task="$threads"
            --nodes="$(((count * ${SLURM_JOB_NUM_NODES:-1} + ranks - 1) / ranks))")
    elif ((count > 1)) && [[ ! $("$BOXLP_MPIRUN" --version 2>&1) =~ Open\ ?(MPI|RTE) ]]; then
        launcher=("$BOXLP_MPIRUN" -n "$count")
    elif ((count > 1 && count * threads <= cores)); then
        launcher=("$BOXLP_MPIRUN" -n "$count" --use-hwthread-cpus --map-by "slot:PE=$threads")
    elif ((count > 1)); then
        launcher=("$BOXLP_MPIRUN" -n "$count" --oversubscribe --bind-to none --mca mpi_yield_when_idle 1)
    fi
    "${launcher[@]}" "$BOXLP" "${@:2}" --threads "$threads" </dev/null
}

# run_to_the_end COMMAND MODEL RESULT FLAG...: a stopped run keeps its checkpoint, and its job is requeued.
run_to_the_end() {
    local checkpoint=$3.checkpoint code=0
    launch "$ranks" "$1" "$2" -o "$3" --checkpoint "$checkpoint" --checkpoint-every "$BOXLP_CHECKPOINT_EVERY" \
        "${@:4}" || code=$?
    if ((code == 0)); then
        rm -f "$checkpoint"
    elif ((code == 3)) && [[ -n ${SLURM_JOB_ID:-} ]] && ((${SLURM_RESTART_COUNT:-0} < BOXLP_MOST_REQUEUES)); then
        echo "Stopped; requeueing job $SLURM_JOB_ID." >&2
        scontrol requeue "$SLURM_JOB_ID"
    elif ((code == 3)); then
        echo "Stopped; the same command resumes from $checkpoint." >&2
    fi
    return "$code"
}

# 1, 2, 4, ... and all.
rank_counts() {
    local count
    for ((count = 1; count < ranks; count *= 2)); do
        echo "$count"
    done
    echo "$ranks"
}
