#!/bin/bash
# Stopping, resuming, damaged checkpoints and full disks.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/common.sh"
exits 0 "$boxlp" generate shell 3000 6 -o model.h5
exits 0 "$boxlp" screen model.h5 --report whole.csv
exits 0 "$boxlp" solve model.h5 --json
optimum=$(python3 -c 'import json; print(json.load(open("out"))["objective"])')

exits 3 on 2 "$boxlp" screen model.h5 --checkpoint state.h5 --time-limit 0 --reduced partial.h5 --json
json "j['status'] == 'stopped'" "j['undecided'] > 0"
exits 0 "$boxlp" solve partial.h5 --json
json "abs(j['objective'] - $optimum) < 1e-7"
cp state.h5 first.h5
exits 0 on 3 "$boxlp" screen model.h5 --checkpoint state.h5 --checkpoint-every 0 --report resumed.csv -o result.h5 --json
json "j['resumed']"
cmp whole.csv resumed.csv
exits 0 "$boxlp" verify model.h5 result.h5

exits 3 "$boxlp" solve model.h5 --checkpoint solving.h5 --time-limit 0
exits 0 on 2 "$boxlp" solve model.h5 --checkpoint solving.h5 --json
json "j['resumed']" "abs(j['objective'] - $optimum) < 1e-7"

# The model comes through a pipe, so the signal is sure to arrive before the work ends.
exits 0 "$boxlp" convert model.h5 model.csv
mkfifo pipe.csv
for signal in USR1 TERM INT; do
    "$boxlp" screen pipe.csv --checkpoint "$signal.h5" --json >out 2>err &
    {
        kill "-$signal" $!
        cat model.csv
    } >pipe.csv
    code=0
    wait $! || code=$?
    [[ $code == 3 && -s $signal.h5 ]] || fail "SIG$signal: exit $code"
done

# refused CHECKPOINT CAUSE FLAG...
refused() {
    cp "$1" before
    exits 2 "$boxlp" screen "${@:3}" --checkpoint "$1"
    has err "$2"
    cmp "$1" before
}
refused state.h5 "another model" "$data/formats/sample.ine"
refused state.h5 "tolerance = 1e-07, not 1e-06" model.h5 --tolerance 1e-6
refused solving.h5 "made by solve" model.h5
refused result.h5 "not a boxlp checkpoint" model.h5
head -c 9000 first.h5 >short.h5
refused short.h5 "damaged" model.h5
cp first.h5 flipped.h5
printf '\x55\xaa' | dd of=flipped.h5 bs=1 seek=7000 conv=notrunc status=none
refused flipped.h5 "damaged" model.h5

# A limit on the size of files stands in for a full disk.
cramped() (
    ulimit -f 4
    "$@"
)
cp first.h5 state.h5
cp result.h5 earlier.h5
exits 4 cramped "$boxlp" screen model.h5 --checkpoint state.h5 --time-limit 0
has err "state.h5: cannot write"
exits 4 cramped "$boxlp" screen model.h5 -o result.h5
exits 4 cramped "$boxlp" screen model.h5 --report resumed.csv
cmp state.h5 first.h5
cmp result.h5 earlier.h5
cmp resumed.csv whole.csv
[[ -z $(find . -name '*.partial-*') ]] || fail "a temporary file is left"
