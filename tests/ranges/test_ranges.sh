#!/bin/bash
# Ranges against values worked out by hand and against the vertices, their forgeries, and rounding.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../cli/common.sh"

# `dead` feeds a metabolite that nothing takes; `there` and `back` form a loop without bounds.
cat >net.lp <<'END'
Maximize
 obj: grow
Subject To
 a: feed - 2 turn - spill - dead - there + back = 0
 b: turn - 3 grow = 0
 c: dead = 0
 d: there - back = 0
 e: one + two - keep = -2
Bounds
 feed <= 10
 1 <= spill <= 1000
 keep <= 2
End
END

# report_is LINE...: the rows of r.csv, in any order and to nine digits.
report_is() {
    python3 -c 'import csv, math, sys
from fractions import Fraction
def read(rows):
    return {r[0]: [float(x) if "inf" in x else float(Fraction(x)) for x in r[1:]] for r in rows}
ours, true = read(list(csv.reader(open("r.csv")))[1:]), read(csv.reader(sys.argv[1:]))
sys.exit(ours.keys() != true.keys() or
         not all(math.isclose(x, y, rel_tol=1e-9) for k in true for x, y in zip(ours[k], true[k])))' "$@" ||
        fail "the ranges differ: $(cat r.csv)"
}

all=("grow,0,1.5,0" "feed,1,10,0" "turn,0,4.5,0" "spill,1,10,0" "dead,0,0,1" "there,0,inf,0" "back,0,inf,0"
    "one,0,0,1" "two,0,0,1" "keep,2,2,0")
for flag in --exact --threads=2 --threads=1; do
    exits 0 "$boxlp" ranges net.lp -o r.h5 --report r.csv --json "$flag"
    json 'j["blocked_columns"] == 3' 'j["constant_columns"] == 4' 'j["undecided"] == 0' '"fallback" not in j'
    report_is "${all[@]}"
    exits 0 "$boxlp" verify net.lp r.h5
    cp r.h5 "honest$flag.h5"
done
exits 0 "$boxlp" explain net.lp r.h5 dead
has out "dead is blocked"
has out "row c: dead"
exits 0 "$boxlp" explain net.lp r.h5 grow
has out "bound feed <= 10"
exits 2 "$boxlp" explain net.lp r.h5 a

exits 0 "$boxlp" ranges net.lp --fraction 0.5 --columns grow,spill -o half.h5 --report r.csv --json
json 'j["cutoff"] == 0.75'
report_is grow,0.75,1.5,0 spill,1,5.5,0
exits 0 "$boxlp" verify net.lp half.h5
exits 0 "$boxlp" ranges net.lp --fraction 1 --columns feed,spill --report r.csv
report_is feed,10,10,0 spill,1,1,0
exits 0 "$boxlp" screen net.lp --fraction 0.5 --json
json 'j["cutoff"] == 0.75'
exits 2 "$boxlp" ranges net.lp --fraction 0.5 --cutoff 1
for flag in --exact --threads=1; do
    exits 0 "$boxlp" ranges net.lp --cutoff 2 -o none.h5 --json "$flag"
    json 'j["status"] == "infeasible"'
    exits 0 "$boxlp" verify net.lp none.h5
done

exits 3 "$boxlp" ranges net.lp --checkpoint state.h5 --time-limit 0
exits 2 "$boxlp" ranges net.lp --checkpoint state.h5 --columns grow
exits 0 "$boxlp" ranges net.lp --checkpoint state.h5 --report r.csv
report_is "${all[@]}"

# The ranges of a polytope are those of its vertices. With 40 columns, every rank has work.
python3 -c 'import random
random.seed(5)
print("Minimize\n obj: x0\nSubject To")
for i in range(39):
    print(" + ".join(f"{random.randint(1, 3)} x{j}" for j in random.sample(range(i + 1), min(i + 1, 2))),
          f"- 4 x{i + 1}", "<= 1" if i % 10 == 0 else "= 0")
print("Bounds", *(f"-{random.randint(1, 9)} <= x{j} <= {random.randint(1, 9)}" for j in range(40)), "End", sep="\n")' >box.lp
exits 0 "$boxlp" enumerate box.lp -o box.ext --exact
mapfile -t extremes < <(python3 -c 'from fractions import Fraction
lines = open("box.ext").read().split("begin\n")[1].split("end")[0].splitlines()[1:]
for j, x in enumerate(zip(*([Fraction(x) for x in line.split()[1:]] for line in lines))):
    print(f"x{j},{min(x)},{max(x)},0")')
exits 0 "$boxlp" ranges box.lp --report r.csv --threads 3
report_is "${extremes[@]}"
if ((has_mpi)); then
    for flag in --exact --checkpoint-every=0; do
        exits 0 on 2 "$boxlp" ranges box.lp --report r.csv -o box.h5 --checkpoint "box$flag.h5" "$flag"
        report_is "${extremes[@]}"
        exits 0 on 3 "$boxlp" verify box.lp box.h5
    done
    exits 0 "$boxlp" ranges box.lp --report r.csv --checkpoint box--checkpoint-every=0.h5 --json
    json 'j["resumed"]'
    report_is "${extremes[@]}"
fi

# Sets so thin that the hull may fail, and the general simplex method take over.
for model in "$data"/*/{collapse_closed_plant,thin_exit4_a}.lp; do
    exits 0 "$boxlp" ranges "$model" -o thin.h5 --json
    json 'j["undecided"] == 0'
    exits 0 "$boxlp" verify "$model" thin.h5
done

# A simplex, however thin, becomes regular: its facets touch the unit ball, and meet at the cosine -1/3.
cat >thin.lp <<'END'
Minimize
 obj: x
Subject To
 sum: x + 1000 y + 0.001 z + w = 1
End
END
exits 0 "$boxlp" screen thin.lp --full-dim round.csv --round
python3 -c 'import csv, math, sys
def read(path):
    return {r[0]: [float(x) for x in r[1:]] for r in list(csv.reader(open(path)))[1:]}
rows, back = list(read("round.csv").values()), read("round.csv.map.csv")
claims = [len(rows) == 4, *(abs(r[3] - 1) < 1e-5 for r in rows),
          *(abs(sum(x * y for x, y in zip(r[:3], s)) + 1 / 3) < 1e-5 for r in rows for s in rows if r != s)]
for name, entry in dict(x=1, y=1000, z=0.001, w=1).items():
    claims += [abs(entry * back[name][3] - 0.25) < 1e-5, abs(entry * math.hypot(*back[name][:3]) - 0.25) < 1e-5]
sys.exit(not all(claims))' || fail "the simplex is not regular: $(cat round.csv)"
"$boxlp" screen net.lp --full-dim open.csv --round >out 2>err && fail "an unbounded set was rounded"
has err "only a bounded set"
exits 2 "$boxlp" screen thin.lp --round

for python in python3 /usr/bin/python3 ""; do
    [[ $python ]] || exit 77
    "$python" -c 'import h5py' 2>/dev/null && break
done
# forged RESULT STATEMENT: the columns are grow, feed, turn, spill, dead, there, ...
forged() {
    cp "$1" forged.h5
    "$python" -c 'import h5py, sys
from math import inf
with h5py.File("forged.h5", "r+") as f:
    low, high, proofs = f["ranges/minimum"], f["ranges/maximum"], f["ranges/proofs"]
    exec(sys.argv[1])' "$2"
    exits 1 "$boxlp" verify net.lp forged.h5
}
for result in honest--threads=1.h5 honest--exact.h5; do
    for change in 'high[0] = 1.4999' 'high[0] = 1.5001' 'low[1] = 1.0001' 'low[1] = 0.9999' 'high[2] = 0' \
        'high[4] = 1e-3' 'high[0] = inf' 'high[5] = 1000' 'low[5] = -inf' 'low[0] = inf' 'del proofs["table"]'; do
        forged "$result" "$change"
    done
done
forged honest--threads=1.h5 'proofs["value"][:] = proofs["value"][:] * 1.01'
forged honest--threads=1.h5 'f["screen/interior"][3] += 1'
# Calling a bound always tight would make the multipliers of narrower ranges valid.
forged honest--threads=1.h5 'f["screen/col_status"][0, 0] = 4; high[0] = 0'
