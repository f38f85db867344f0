#!/bin/bash
# Exact mode and the polyhedral tools, through files.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../cli/common.sh"

# A corner is cut off by less than a double can tell.
cat >hair.ine <<'END'
begin
5 3 rational
0 1 0
0 0 1
0.1 -1 0
1/5 0 -1
0.299999999999999999999999 -1 -1
end
maximize 0 1 1
project 1 1
END
exits 0 "$boxlp" screen hair.ine --json -o rounded.h5
has out '"facets": 4'
exits 0 "$boxlp" verify hair.ine rounded.h5
exits 1 "$boxlp" verify hair.ine rounded.h5 --exact
has err 'row R5, upper side (status 3)'

exits 0 "$boxlp" screen hair.ine --exact --json -o exact.h5 --reduced small.ine
has out '"facets": 5'
has small.ine 299999999999999999999999
exits 0 on 2 "$boxlp" verify hair.ine exact.h5 --exact
exits 0 "$boxlp" solve hair.ine --exact --json -o best.h5
has out '"299999999999999999999999/1000000000000000000000000"'
exits 0 "$boxlp" verify hair.ine best.h5

exits 0 "$boxlp" enumerate hair.ine --exact --json -o hair.ext
has out '"vertices": 5'
exits 0 "$boxlp" enumerate hair.ext --exact --json
has out '"facets": 5'
exits 0 "$boxlp" screen hair.ext --json -o points.h5
has out '"vertices": 4'
exits 0 on 2 "$boxlp" verify hair.ext points.h5
exits 3 "$boxlp" enumerate hair.ine --exact --output-limit 4 -o never.ext
has err --output-limit
[[ ! -e never.ext ]] || fail "a stopped enumeration wrote its file"

exits 0 "$boxlp" project hair.ine --exact --json -o shadow.ine
has out '"facets": 2'
exits 0 "$boxlp" project "$data/traps/geo_empty.ine" --keep 1 -o never.ine
has out 'they give 0 <= -'
