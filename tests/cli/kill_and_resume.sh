#!/bin/bash
# Kills a screening with SIGKILL at random moments and resumes it on another number of ranks. Each time it
# must end with the statuses of an unbroken run, and begin where the checkpoint left off. Takes minutes, so
# ctest leaves it out.
# usage: tests/cli/kill_and_resume.sh build/boxlp [KILLS [MODEL]]
model=${3:+$(realpath "$3")}
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/common.sh"
kills=${2:-20}
export OMPI_MCA_mpi_yield_when_idle=1
RANDOM=1
if [[ -z $model ]]; then
    model=model.h5
    exits 0 "$boxlp" generate shell 40000 11 -o $model
fi
screen=("$boxlp" screen "$model" --checkpoint state.h5 --checkpoint-every 0.02 --json)

field() {
    python3 -c "import json; j = json.load(open('out')); print($1)"
}

exits 0 "${screen[@]}" --report unbroken.csv
span=$(field "1 + int(1000 * j['seconds']['compute'])")
exits 3 "$boxlp" screen "$model" --time-limit 0 --json
sides=$(field "j['undecided']")

advanced=0
for ((killed = 0; killed < kills; )); do
    rm -f state.h5
    first=$((1 + RANDOM % 3))
    second=$((1 + (first + RANDOM % 2) % 3))
    mpirun --oversubscribe --bind-to none -n $first "${screen[@]}" >out 2>err </dev/null &
    launcher=$!
    while [[ ! -f state.h5 ]] && kill -0 $launcher; do sleep 0.01; done
    sleep "$(((RANDOM * 32768 + RANDOM) % span))e-3"
    mapfile -t ranks < <(pgrep -P $launcher)
    kill -KILL "${ranks[@]}" 2>/dev/null || true
    if wait $launcher || [[ -s out && $(head -c 1 out) == "{" ]]; then
        span=$((1 + span * 3 / 4)) # it had finished
        continue
    fi
    killed=$((killed + 1))
    cp state.h5 peek.h5
    "$boxlp" screen "$model" --checkpoint peek.h5 --time-limit 0 --json >out 2>err || (($? == 3))
    open=$(field "j['undecided']")
    advanced=$((advanced + (open < sides)))
    exits 0 on $second "${screen[@]}" --report resumed.csv -o result.h5
    json "j['resumed']" "sum(phase['settled'] for phase in j['phases']) == $open"
    cmp unbroken.csv resumed.csv
    exits 0 "$boxlp" verify "$model" result.h5
    echo "killed on $first ranks with $open of $sides sides open; resumed on $second to the same statuses"
done
# The first rounds find only working sides, which settles none.
((2 * advanced >= kills)) || fail "only $advanced of $kills checkpoints had settled any side"
