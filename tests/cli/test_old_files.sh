#!/bin/bash
# Files of every released format version are still read.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/common.sh"

for folder in "$data"/version*; do
    exits 0 "$boxlp" verify "$folder/model.h5.gz" "$folder/solved.h5.gz" --json
    json "j['exact_objective'] == '2951/20'"
    exits 0 "$boxlp" verify "$data/formats/sample.lp" "$folder/screened.h5.gz" --json
    facets=$(grep -oE '"facets": [0-9]+' out)
    gzip -dc "$folder/checkpoint.h5.gz" >checkpoint.h5
    exits 0 "$boxlp" screen "$folder/model.h5.gz" --checkpoint checkpoint.h5 --json
    json "j['resumed']"
    has out "$facets"
done
