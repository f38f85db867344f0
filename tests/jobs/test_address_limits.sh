#!/bin/bash
# Under any limit on address space that lets the libraries load, the command answers or exits 4.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/../cli/common.sh"
((sanitized == 0)) || exit 77 # ASan reserves terabytes of addresses
unset OMP_NUM_THREADS OPENBLAS_NUM_THREADS
exits 0 "$boxlp" generate grid 24 -o grid.h5

# limited KILOBYTES WORD...: prints the exit code.
limited() (
    ulimit -v "$1"
    timeout -k 1 60 "$boxlp" "${@:2}" >out 2>err && echo 0 || echo $?
)

for limit in 220000 280000 340000 400000 460000 700000; do
    for words in --version 'screen grid.h5' 'screen grid.h5 --threads 2' 'solve grid.h5 --method barrier --threads 3'; do
        # shellcheck disable=SC2086
        code=$(limited $limit $words)
        [[ $code == 0 ]] || { [[ $code == 4 ]] && grep -q memory err; } || grep -q 'loading shared libraries' err ||
            fail "exit $code under $limit kB: $words"
    done
done
[[ $(limited 1000000 screen grid.h5) == 0 ]] || fail "the default threads do not fit 1 GB"
