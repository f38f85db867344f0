#!/bin/bash
# Starts a private Slurm of two nodes, runs every job script under it, and checks the results. All of it lives
# in a network namespace that has nothing but loopback. Needs root, and Debian's slurmctld, slurmd,
# slurm-client, munge and iproute2; and mpich, to try its mpiexec as well.
# usage: tests/jobs/private_slurm.sh build/boxlp [build-mpich/boxlp]
if [[ -z ${BOXLP_IN_NAMESPACE:-} ]]; then
    BOXLP_IN_NAMESPACE=1 exec unshare --net bash "$0" "$@"
fi
built_with_mpich=${2:+$(realpath "$2")}
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/../cli/common.sh"
unset "${!SLURM_@}" "${!SBATCH_@}"
RANKS=2

start_slurm() {
    ip link set lo up
    ip addr add 127.0.0.2/8 dev lo # name resolution wants an address besides 127.0.0.1
    chmod 755 .
    mkdir state n1 n2
    echo CgroupPlugin=cgroup/v1 >cgroup.conf
    cat >slurm.conf <<END
ClusterName=boxlp
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$PWD/munge.sock
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/%n
SlurmctldPidFile=$PWD/ctld.pid
SlurmdPidFile=$PWD/%n.pid
SlurmctldLogFile=$PWD/ctld.log
SlurmdLogFile=$PWD/%n.log
TmpFS=$PWD/%n
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=16818 CPUs=2
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=16819 CPUs=2
PartitionName=all Nodes=n1,n2 Default=YES
END
    export SLURM_CONF=$PWD/slurm.conf OMPI_MCA_pml=ob1 OMPI_MCA_btl=tcp,self OMPI_MCA_btl_tcp_if_include=lo \
        OMPI_MCA_mpi_yield_when_idle=1
    mungekey --create --keyfile=munge.key
    munged --foreground --socket="$PWD/munge.sock" --key-file="$PWD/munge.key" --pid-file="$PWD/munge.pid" \
        --seed-file="$PWD/munge.seed" --origin=127.0.0.1 2>munge.log &
    daemons=($!)
    await test -S munge.sock
    for daemon in "slurmctld -c" "slurmd -N n1" "slurmd -N n2"; do
        $daemon -D >/dev/null 2>&1 &
        daemons=($! "${daemons[@]}")
    done
    await prints "2 idle" sinfo --noheader --format='%D %t'
}

stop_slurm() {
    scancel --partition=all || true
    for daemon in "${daemons[@]}"; do
        kill "$daemon" && wait "$daemon"
    done
    rm -rf "$scratch"
}

await() {
    local deadline=$((SECONDS + 300))
    until "$@" 2>/dev/null; do
        ((SECONDS < deadline)) || fail "timed out: $*"
        sleep 0.1
    done
}

prints() {
    [[ $("${@:2}") == "$1" ]]
}

job_is() {
    prints "$1" squeue --noheader --states=all --jobs="$job" --format=%T
}

submit() {
    local nodes=2
    [[ $1 != array.sbatch ]] || nodes=1
    exits 0 sbatch --wait --nodes=$nodes --output=job.log --error=job.err "$root/jobs/$1" "${@:2}"
    mv job.log out
}

daemons=()
trap 'set +e; stop_slurm' EXIT
start_slurm
# shellcheck source=tests/jobs/every_job.sh
. "$root/tests/jobs/every_job.sh"

# A screening on two nodes is signalled as before a time limit, requeues itself, and finishes.
exits 0 "$boxlp" generate shell 100000 12 -o long.h5
exits 0 "$boxlp" screen long.h5 --report unbroken.csv
job=$(BOXLP_CHECKPOINT_EVERY=0.05 sbatch --parsable --nodes=2 --output=job.log --error=job.err \
    "$root/jobs/screen.sbatch" long.h5 long-result.h5 --report resumed.csv --json)
await test -f long-result.h5.checkpoint
scancel --signal=USR1 "$job"
await job_is PENDING
sleep 3 # a job that restarts within the second of its end has its credential refused
scontrol update JobId="$job" StartTime=now # a requeued job would wait for two minutes
await job_is COMPLETED
head -n 1 job.log >out
json "j['status'] == 'stopped'" "j['undecided'] > 0"
tail -n 1 job.log >out
json "j['status'] == 'ok'" "j['resumed']" "j['ranks'] == 2"
cmp unbroken.csv resumed.csv
exits 0 "$boxlp" verify long.h5 long-result.h5

# An array whose indices have gaps.
exits 0 sbatch --wait --array=1,2,4 --output=job.log "$root/jobs/array.sbatch" solve models gaps
for model in models/*; do
    exits 0 "$boxlp" verify "$model" "gaps/${model##*/}.result.h5"
done

# Without PMIx the tasks are copies. They warn, and a task farm works.
exits 0 srun --mpi=none --ntasks=3 "$boxlp" solve grid.h5 --factor scalapack
[[ $(grep -c 'srun started 3 tasks.*--mpi=pmix' err) == 3 ]] || fail "not every copy warns"
# shellcheck disable=SC2016
exits 0 srun --mpi=pmix --ntasks=3 sh -c '"$0" solve grid.h5 --no-mpi --quiet -o "farm$SLURM_PROCID.h5"' "$boxlp"
[[ ! -s err && -f farm0.h5 && -f farm2.h5 ]] || fail "the task farm did not run in silence"

# Of copies that would share an output or a checkpoint, one runs.
for flag in -o --checkpoint; do
    exits 2 srun --mpi=none --ntasks=3 "$boxlp" screen long.h5 "$flag" "shared$flag.h5" --checkpoint-every 0.05 --json
    [[ $(grep -c '"status": "ok"' out) == 1 ]] || fail "not exactly one copy ran with $flag"
    exits 0 "$boxlp" verify long.h5 "shared$flag.h5"
done

# Ranks with different models.
# shellcheck disable=SC2016
exits 2 srun --mpi=pmix --nodes=2 --ntasks=2 sh -c 'exec "$0" verify grid.h5 "farm$SLURM_PROCID.h5"' "$boxlp"
has err "the ranks differ"

# MPICH's mpiexec in a job of one node starts its ranks from a step of one task.
under_hydra() {
    UCX_TLS=self,sm salloc --quiet --nodes=1 --ntasks=2 mpiexec.mpich -iface lo -n 2 "$@" </dev/null
}
if command -v mpiexec.mpich >/dev/null; then
    exits 0 under_hydra printenv SLURM_STEP_NUM_TASKS
    [[ $(<out) == $'1\n1' ]] || fail "mpiexec did not go through srun"
    exits 2 under_hydra "$boxlp" solve grid.h5
    has err "belongs to another MPI"
fi
if [[ -n $built_with_mpich ]]; then
    exits 0 under_hydra "$built_with_mpich" solve grid.h5 --json
    json "j['ranks'] == 2"
fi
echo "Every job script and launch works under Slurm."
