# shellcheck shell=bash disable=SC2034
# For the tests that drive the command, which is their first argument. They run in a scratch folder.
set -euo pipefail
boxlp=$(realpath "$1")
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
data=$root/tests/data
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export OMP_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
sanitized=$(ldd "$boxlp" | grep -c libasan || true)
has_mpi=$([[ ${BOXLP_TEST_MPI:-} == none ]] && echo 0 || echo 1)

fail() {
    echo "FAILED at line ${BASH_LINENO[-2]}: $*" >&2
    tail -n 20 out err >&2 || true
    exit 1
}

# on RANKS COMMAND... (Open MPI keeps allocations until exit)
on() {
    ASAN_OPTIONS=detect_leaks=0 mpirun --oversubscribe --bind-to none -n "$@" </dev/null
}

# exits CODE COMMAND...: leaves its output in the files out and err.
exits() {
    local code=0
    "${@:2}" >out 2>err || code=$?
    [[ $code == "$1" ]] || fail "exit $code, not $1: ${*:2}"
}

# has FILE TEXT
has() {
    grep -qF -- "$2" "$1" || fail "$1 lacks '$2'"
}

# json EXPRESSION...: each holds in Python for the object j in the file out.
json() {
    python3 -c 'import json, sys
j = json.load(open("out", encoding="utf-8"))
sys.exit(next((claim for claim in sys.argv[1:] if not eval(claim)), None))' "$@" || fail "the JSON differs"
}
