#!/bin/bash
# Absurd and broken input is refused under a memory cap of 1 GB.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/common.sh"

# refused CODE FILE CAUSE (ASan reserves terabytes of addresses, so it runs without the cap)
refused() (
    ((sanitized)) || ulimit -v 1000000
    exits "$1" timeout -k 1 100 "$boxlp" screen "$2"
    has err "$2"
    has err "$3"
)

printf 'begin\n99999999999 900 integer\n1 2 3\nend\n' >tall.ine
refused 2 tall.ine "row 1 ends after 3 of its 900 numbers"
printf 'begin\n3 99999999999 integer\n' >wide.ine
refused 2 wide.ine "the number of columns"
printf 'begin\n0 400000000 integer\nend\n' >roomy.ine
((sanitized)) || refused 4 roomy.ine "needs 9156 MB"
exits 4 "$boxlp" generate shell 1e10 1000 -o vast.h5
has err "the model needs"

gzip -c "$data/formats/sample.mps" | head -c -6 >short.mps.gz
refused 2 short.mps.gz "truncated"
{
    gzip -c "$data/formats/sample.mps" | head -c -8
    printf 'checksum'
} >spoilt.mps.gz
refused 2 spoilt.mps.gz "damaged"
exits 0 "$boxlp" convert "$data/formats/sample.mps" whole.h5
head -c 3000 whole.h5 >short.h5
refused 2 short.h5 "truncated or damaged"

for text in '* a comment' $'1,1'; do
    name=endless.$([[ $text == 1,1 ]] && echo csv || echo mps).gz
    mkfifo "$name"
    yes "$text" | gzip >"$name" &
    refused 2 "$name" "150-fold"
    wait $! || true
done
ln -s /dev/zero zeros.lp
refused 2 zeros.lp "not a text file"
