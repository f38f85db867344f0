# shellcheck shell=bash disable=SC2154
# Runs every job script through the caller's function `submit`, which leaves the job's output in the file
# out, and checks the results. The jobs have RANKS ranks, 1 or 2.
export BOXLP=$boxlp
exits 0 "$boxlp" generate grid 12 -o grid.h5

for command in solve screen; do
    submit "$command.sbatch" grid.h5 "$command.h5" --json --quiet
    json "j['ranks'] == $RANKS" "j['status'] in ('ok', 'optimal')"
    exits 0 "$boxlp" verify grid.h5 "$command.h5"
done

mkdir models
cp "$data"/formats/sample.{mps,lp,ine,csv} grid.h5 models
submit array.sbatch screen models results
for model in models/*; do
    exits 0 "$boxlp" verify "$model" "results/$(basename "$model").result.h5"
done

submit strong-scaling.sbatch screen grid.h5 study
submit weak-scaling.sbatch solve shell 500 4 study
has out "\"rows\": $((500 * RANKS))"
for count in $(seq "$RANKS"); do
    exits 0 "$boxlp" verify grid.h5 "study/strong-$count.h5"
    exits 0 "$boxlp" generate shell $((500 * count)) 4 -o shell.h5
    exits 0 "$boxlp" verify shell.h5 "study/weak-$count.h5"
done
