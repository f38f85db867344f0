#!/bin/bash
# The commands on a case small enough to work out by hand. After any outage in ring.m one path carries all that
# bus 10 gives, so that is at most 100 MW, the rating of branch 3.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/../cli/common.sh"
cp "$data/grids/ring.m" .
wide=(--load 0:1 --min-output zero)

# with CODE: writes ring.m and then the code to changed.m.
with() {
    cat ring.m - <<<"$1" >changed.m
}

# costs VALUE WORD...
costs() {
    exits 0 "$boxlp" solve --json "${@:2}"
    json "abs(j['objective'] - ($1)) < 1e-6"
}

# 100 MW at 10, 50 at 20 and 30 at 30, and 5 for nothing.
costs 2905 ring.m --solution dispatch.txt --pairs binding.csv -o solved.h5
json "(j['buses'], j['branches'], j['islands'], j['outages'], j['pairs']) == (4, 4, 1, 3, 1)"
has dispatch.txt $'2\t30\t80'
has dispatch.txt $'45\t-30\t30'
has dispatch.txt $'3\t10\t30\t66.666666667\t100'
grep -qx '3,[12],upper,10,30,100,1,20' binding.csv || fail "another pair binds"
exits 0 "$boxlp" explain ring.m solved.h5
has out "from 10 at bus 10 to 30 at bus"

costs 2105 ring.m --outages none
costs 2505 ring.m --outages 3
costs 2305 ring.m --outage-rating B
costs 2905 ring.m --outage-rating C
costs 905 ring.m --load 0.5
costs 2905 ring.m --exact
# Three degrees across branch 3 let 25 pi MW through.
costs "5 + 20 * 90 - 10 * 25 * 3.141592653589793" ring.m --outages none --angle-limits --load 0.5
with 'mpc.dcline = [10 45 1 zeros(1, 6) 0 20 zeros(1, 4) 1 0.1];'
costs "2905 + 200 - 17 * 30" changed.m
with 'mpc.gencost(1, 4:7) = [3 0.1 0 0];'
costs 2900 changed.m --cost-segments 30
has err "cut into 30 segments"
with 'mpc.gencost(2, 8) = 2000;'
costs 3005 changed.m
has err "convex envelope"

for ranks in 1 2 3; do
    exits 0 on "$ranks" "$boxlp" screen ring.m "${wide[@]}" --pairs "pairs$ranks.csv" -o screened.h5 --reduced kept.lp
    [[ $(cut -d, -f1-3 "pairs$ranks.csv" | xargs) == "branch,outage,side 3,1,upper" ]] || fail "other pairs are kept"
    has kept.lp branch_3_outage_1
    exits 0 on $((4 - ranks)) "$boxlp" explain ring.m screened.h5 branch_2_outage_3
    has out "branch 2 (bus 20 to 30) after the outage of branch 3 (bus 10 to 30)"
    has out "row branch_2_outage_3"
done
exits 0 "$boxlp" verify ring.m screened.h5
exits 1 "$boxlp" verify ring.m screened.h5 --load 0:2
exits 0 "$boxlp" screen ring.m --cutoff 3000 --pairs - --report report.csv
has out "3,1,upper"
has report.csv "cutoff,row,upper"
has report.csv "branch_2_outage_3,row"
exits 0 on 2 "$boxlp" convert ring.m ring.h5
exits 0 "$boxlp" convert ring.h5 -
has out branch_4_outage_3
exits 0 "$boxlp" convert - - --format m <ring.m
has out ROWS

# Bus 10 can give neither more nor less than 100 MW, and the list must keep it from both.
with 'mpc.gen(2, 9) = 80;'
exits 0 "$boxlp" screen changed.m --pairs -
has out "3,1,upper"

printf 'branch\n3 # the direct line\n4\n' >outages.txt
exits 0 "$boxlp" screen ring.m --outages outages.txt -o listed.h5 --pairs -
has out "2,3,upper"
has err "split the network"
rm outages.txt
exits 0 "$boxlp" verify ring.m listed.h5
echo $'1\n5' >outages.txt
exits 2 on 2 "$boxlp" info ring.m --outages outages.txt
has err "outages.txt: line 2: '5' is not a branch"

# Bus 30 must import 80 MW.
for command in solve screen; do
    exits 0 on 2 "$boxlp" "$command" ring.m --rating-factor 0.7 --json --pairs none.csv -o insecure.h5
    json "j['status'] == 'infeasible'" "abs(j['least_rating_factor'] - 0.8) < 1e-9"
    [[ ! -e none.csv ]] || fail "an insecure case has pairs"
    exits 0 "$boxlp" explain ring.m insecure.h5
    has out "that allows one is 0.8."
    has out "branch 3 (bus 10 to 30) after the outage of branch"
    has out "bus 45 takes at least 30 MW"
done
with 'mpc.branch(4, 11) = 0;'
exits 0 "$boxlp" solve changed.m --json
json "j['least_rating_factor'] is None" "'island of bus 45 (1 bus) takes at least 30 MW' in j['explanation']"

for command in solve screen; do
    exits 3 "$boxlp" "$command" ring.m --checkpoint "$command.state" --time-limit 0
    exits 0 on 2 "$boxlp" "$command" ring.m --checkpoint "$command.state" --json
    json "j['resumed']" "j['pairs'] == 1"
done

exits 2 "$boxlp" screen ring.h5 --pairs pairs.csv
has err "needs a MATPOWER case"
exits 2 "$boxlp" screen ring.m --load 1:0
exits 2 "$boxlp" convert ring.m copy.m
has err "not written"
exits 0 "$boxlp" info ring.h5 --load 0:1
has err "--load has no effect"

BOXLP=$boxlp RANKS=1 exits 0 "$root/jobs/grid.sbatch" ring.m job "${wide[@]}"
cmp job.csv pairs1.csv
