#!/usr/bin/env bash
# Lin, Zhang & Contreras (2015): MParamILS beside ParamILS, each ended by its iterations as in the paper.
source "$(dirname "$0")/common.sh"

echo "$(instances 1 1 transport) objectives=cost" > network.txt
tune() {
    moaco tune "$1" transport --instances network.txt -a transport-mmas --space mmas-grid --iterations 10 \
        --budget 100000 --seed "$seed" --out "$1-$seed" --resume --quiet "${@:2}" > /dev/null
    cp "$1-$seed/best.toml" "$1-$seed.toml"
    awk -F, -v name="$1-$seed" 'NR == 1 { while ($(++at) != "seconds"); next } { sum += $at }
        END { printf "%s: %d runs, %.1f s\n", name, NR - 1, sum }' "$1-$seed/runs.csv"
}
for seed in 1 2 3; do
    tune paramils --option variant=modified --option iterations=30
    tune multilevel --option inner.iterations=30
done
moaco compare transport --instances network.txt -a{paramils,multilevel}-{1..3}.toml --runs 30 --iterations 10 \
    --out compared "${common[@]}"
