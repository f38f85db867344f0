#!/bin/bash
# Files as they reach the command and leave it: packed, piped, locked, oddly named.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/../cli/common.sh"
cp "$data"/formats/sample.* .

while IFS=$'\t' read -r file command status objective rows columns facets vertices _; do
    if [[ $status == refused ]]; then
        exits 2 "$boxlp" "$command" "$data/files/$file"
        has err "$file: line "
        continue
    fi
    exits 0 "$boxlp" "$command" - --json < <(cat "$data/files/$file")
    claims=("j['status'] == '$status'")
    for key in objective rows columns facets vertices; do
        [[ ${!key} == - ]] || claims+=("abs(j['$key'] - ${!key}) < 1e-7")
    done
    json "${claims[@]}"
done < <(tail -n +2 "$data/files/expected.tsv")
: "$objective $rows $columns $facets $vertices"

# Packing, checked by Python's own modules. The model spans many blocks.
exits 0 "$boxlp" generate shell 9000 4 -o tall.csv
for pair in gz:gzip bz2:bz2 xz:lzma; do
    suffix=${pair%:*}
    exits 0 "$boxlp" convert tall.csv "ours.csv.$suffix"
    python3 -c 'import sys
codec, text = __import__(sys.argv[1]), open("tall.csv", "rb").read()
assert codec.open("ours.csv." + sys.argv[2]).read() == text
open("theirs", "wb").write(codec.compress(text[:99]) + codec.compress(text[99:]))
open("bomb", "wb").write(codec.compress(b" " * 999_999 + b"\n") * 200)' "${pair#*:}" "$suffix"
    exits 0 "$boxlp" convert theirs "again.h5.$suffix"
    exits 0 "$boxlp" convert "again.h5.$suffix" again.csv
    cmp tall.csv again.csv
    exits 2 "$boxlp" info - < <(head -c -9 theirs)
    has err "truncated"
    exits 2 "$boxlp" info bomb
    has err "150-fold"
done

# Standard input and output. Two ranks read a table twice.
exits 0 "$boxlp" convert - - --format lp <sample.mps
[[ $(head -n 1 out) == Maximize && $(tail -n 1 out) == End ]] || fail "more than the model is printed"
has err "status"
exits 0 "$boxlp" screen sample.ine --reduced -
has out "H-representation"
mkfifo pipe
cat tall.csv >pipe &
exits 0 on 2 "$boxlp" convert pipe piped.csv
cmp tall.csv piped.csv
exits 2 "$boxlp" solve sample.lp -o -
exits 2 "$boxlp" screen sample.lp --report - --reduced -
exits 2 "$boxlp" convert sample.lp model.txt
exits 0 "$boxlp" screen sample.csv --report report.csv
exits 0 "$boxlp" screen sample.csv --report /dev/stdout
cmp report.csv <(head -n "$(wc -l <report.csv)" out)
has out "facets"

# A result remembers how its table was read.
printf 'cpu,ram,b\n1,2,3\n' >machines.csv
exits 2 "$boxlp" screen machines.csv
exits 0 "$boxlp" screen machines.csv --csv-limit b -o machines.h5
exits 0 "$boxlp" verify machines.csv machines.h5
exits 1 "$boxlp" verify machines.csv machines.h5 --csv-limit ram

# Only the last rank parses the long integer.
printf 'begin\n2 2 integer\n1 1\n1 9007199254740993\nend\n' >long.ine
exits 0 on 2 "$boxlp" info long.ine
has err "line 4: an integer is rounded"

# Names stay text, and within GLPK's alphabet in an LP file.
printf 'name,=A1,"a\033[2J\177\302\233",h\303\266he-1,b\n@r\033,1,1,1,1\n' >names.csv
exits 0 "$boxlp" solve names.csv --solution names.txt
has names.txt "'=A1"
has names.txt "'@r"
cp err names.log
for format in lp mps ine csv; do
    exits 0 "$boxlp" convert names.csv "copy.$format"
done
! LC_ALL=C grep -qP '[\x00-\x08\x0b-\x1f\x7f]|\xc2\x9b' names.txt names.log copy.* || fail "a control character is written"
has copy.lp " h_he_1"

# HDF5 takes this lock on a file that it writes.
exits 0 "$boxlp" convert sample.lp model.h5
exits 2 flock model.h5 "$boxlp" solve model.h5
has err "open for writing"
exits 0 flock --shared model.h5 "$boxlp" solve model.h5

# Paths that MPI-IO cannot take.
for path in ufs:a:b.h5 "$(printf 'n%.0s' {1..252}).h5"; do
    exits 0 on 2 "$boxlp" screen tall.csv -o "$path"
    exits 0 "$boxlp" verify tall.csv "$path"
done
exits 2 "$boxlp" screen tall.csv -o "$(printf 'n%.0s' {1..253}).h5"

exits 4 "$boxlp" screen sample.csv -o /dev/full --report /dev/full --reduced spared.lp --full-dim spared.csv
[[ -s spared.lp && -s spared.csv.map.csv ]] || fail "one failure has cost the other outputs"
has err "regular file; /dev/full: cannot write"

# The first copy has its locks once it opens its model.
"$boxlp" screen pipe -o shared.h5 --checkpoint state.h5 >first.log 2>&1 &
exec 7>pipe
exits 2 "$boxlp" screen sample.csv -o ./shared.h5
has err "another running copy"
exits 2 on 2 "$boxlp" screen sample.csv -o own.h5 --checkpoint state.h5
has err "state.h5: another running copy"
kill -KILL $!
wait $! || true
exec 7>&-
exits 0 "$boxlp" screen sample.csv -o shared.h5 --checkpoint state.h5
[[ -z $(find . -name '*-lock' -o -name '*.partial-*') ]] || fail "a lock or a temporary file is left"
