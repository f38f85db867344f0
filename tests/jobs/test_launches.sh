#!/bin/bash
# Launches that are mixed up, or that must not start MPI. private_slurm.sh has those that need a real Slurm.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/../cli/common.sh"
unset "${!SLURM_@}"
mpi=${BOXLP_TEST_MPI:-openmpi}
export boxlp ASAN_OPTIONS=detect_leaks=0
printf 'max\n x\nst\n a: x <= 1\n b: x >= 0\nend\n' >m0.lp
printf 'max\n x\nst\n a: x <= 7\n b: x >= 5\nend\n' >m1.lp

# Under these variables, starting MPI would fail, since no launcher stands behind them.
false_launcher=(env PMIX_RANK=1 PMI_RANK=1 PMI_SIZE=2 PMI_FD=99 OMPI_MCA_pml=missing)
for words in --version --help help 'solve -h'; do
    # shellcheck disable=SC2086
    exits 0 "${false_launcher[@]}" "$boxlp" $words
    has out boxlp
done
exits 2 "${false_launcher[@]}" "$boxlp" solve --misspelt --no-mpi
has err "no flag --misspelt"
exits 0 "${false_launcher[@]}" "$boxlp" solve m0.lp --no-mpi --factor scalapack --json
json "j['ranks'] == 1" "j['objective'] == 1" "'ScaLAPACK' in j['fallback']"
exits 0 "${false_launcher[@]}" BOXLP_NO_MPI=1 "$boxlp" solve m1.lp --json
json "j['objective'] == 7"

# GNU OpenMP spins briefly, unless the user says otherwise.
exits 0 env -u OMP_WAIT_POLICY -u GOMP_SPINCOUNT OMP_DISPLAY_ENV=verbose "$boxlp" --version
if grep -q GOMP_SPINCOUNT err; then
    has err "GOMP_SPINCOUNT = '1000'"
    exits 0 env GOMP_SPINCOUNT=77 OMP_DISPLAY_ENV=verbose "$boxlp" --version
    has err "GOMP_SPINCOUNT = '77'"
fi
exits 0 env OMP_NUM_THREADS=3 "$boxlp" solve m0.lp --json
json "j['threads'] == 3"

# srun without PMIx may be a task farm.
plain_srun=(env SLURM_JOB_ID=5 SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=3 SLURM_PROCID=1)
exits 0 "${plain_srun[@]}" "$boxlp" solve m0.lp --quiet
has err "warning: srun started 3 tasks"
has err "--no-mpi"
exits 0 "${plain_srun[@]}" "$boxlp" solve m0.lp --quiet --no-mpi
[[ ! -s err ]] || fail "--no-mpi still warns"
exits 0 env SLURM_JOB_ID=5 SLURM_NTASKS=3 SLURM_PROCID=0 "$boxlp" solve m0.lp --quiet
[[ ! -s err ]] || fail "a batch script is taken for srun"

# MPICH's mpiexec inside a job of one node.
one_node=(SLURM_JOB_ID=5 SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1)
if [[ $mpi == mpich ]]; then
    exits 0 on 2 env "${one_node[@]}" "$boxlp" solve m0.lp --json
    json "j['ranks'] == 2"
else
    exits 2 env "${one_node[@]}" PMI_RANK=0 PMI_SIZE=2 "$boxlp" solve m0.lp -o never.h5
    has err "--no-mpi"
    [[ ! -e never.h5 ]] || fail "a copy ran"
fi
[[ $mpi != none ]] || exit 0

# on_two SCRIPT: a shell runs it on each of two ranks, with the rank in $r.
on_two() {
    on 2 sh -c "r=\${OMPI_COMM_WORLD_RANK:-\$PMI_RANK}; $1"
}

# refused WORDS_OF_RANK_0 WORDS_OF_RANK_1 CAUSE
refused() {
    exits 2 on_two "if [ \$r = 0 ]; then exec \"\$boxlp\" $1; else exec \"\$boxlp\" $2; fi"
    has err "$3"
    [[ $(grep -c '^boxlp: ' err) == 1 ]] || fail "not one complaint"
}

refused 'solve m0.lp' 'solve m1.lp' "operand 1 is m0.lp on rank 0 but m1.lp on rank 1"
has err "--no-mpi"
refused 'solve m0.lp' 'screen m0.lp --json' "the command is solve on rank 0 but screen on rank 1"
refused 'screen m0.lp' 'screen m0.lp --tolerance 1e-5' "--tolerance"
refused 'solve m0.lp -o a.h5' 'solve m0.lp' "--output is a.h5 on rank 0 but not given on rank 1"
refused 'generate grid 9 -o a.h5' 'generate grid 9 -o a.h5 --seed 2' "--seed"
refused 'solve m0.lp' 'solve m0.lp --misspelt' "on rank 1: there is no flag"

# shellcheck disable=SC2016
{
    # What does not shape the answer may differ.
    exits 0 on_two '"$boxlp" solve m1.lp --json --threads $((r + 1)) --time-limit 10$r $([ $r = 0 ] || echo --method auto)'
    json "j['objective'] == 7" "(j['ranks'], j['threads']) == (2, 1)"

    # One name, and a file for each rank.
    mkdir 0 1
    cp m0.lp 0/m.lp
    cp m1.lp 1/m.lp
    exits 2 on_two 'cd $r && exec "$boxlp" solve m.lp'
    has err "m.lp is a file of 36 bytes"
    cp m0.lp 1/m.lp
    exits 3 "$boxlp" screen m0.lp --checkpoint 0/state.h5 --time-limit 0
    exits 2 on_two 'cd $r && exec "$boxlp" screen m.lp --checkpoint state.h5'
    has err "but missing on rank 1"
    exits 0 on_two 'cd $r && exec "$boxlp" solve m.lp --json'
    json "j['objective'] == 1" "j['ranks'] == 2"

    # Files too large to be read always, which differ near their ends.
    head -c 17000000 <(yes '\ a comment') | sed '$d' >padding
    cat padding m0.lp >0/m.lp
    cat padding m1.lp >1/m.lp
    exits 2 on_two 'cd $r && exec "$boxlp" solve m.lp'
    has err "the ranks differ: m.lp"

    # A task farm, in which each process may run boxlp more than once.
    exits 0 on_two '"$boxlp" --version && "$boxlp" solve m$r.lp --no-mpi --json >farm$r.json'
    mv farm1.json out
    json "j['objective'] == 7" "j['ranks'] == 1"
}
