#!/bin/bash
# The small models on which other tools disagree or fail.
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/common.sh"

while IFS=$'\t' read -r file command status objective dimension facets _; do
    if [[ $status == refused ]]; then
        exits 2 "$boxlp" "$command" "$data/traps/$file"
        has err "$file: line "
        continue
    fi
    exits 0 "$boxlp" "$command" "$data/traps/$file" -o result.h5 --json
    claims=("j['status'] == '$status'")
    [[ $objective == - ]] || claims+=("abs(j['objective'] - $objective) < 1e-7")
    [[ $facets == - ]] || claims+=("(j['dimension'], j['facets']) == ($dimension, $facets)")
    json "${claims[@]}"
    exits 0 "$boxlp" verify "$data/traps/$file" result.h5
done < <(tail -n +2 "$data/traps/expected.tsv")
