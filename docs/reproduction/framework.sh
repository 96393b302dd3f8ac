#!/usr/bin/env bash
# López-Ibáñez & Stützle (2012): published designs, tuning in two stages, and tuning all at once.
source "$(dirname "$0")/common.sh"

# A test counts each instance once, so twelve designs need twelve instances.
instances 1 10 btsp n=100 > train.txt
instances 11 22 btsp n=100 > test.txt

for colonies in 3 10; do
    algorithm "bicriterion-$colonies-colonies" 'extends = "bicriterion-ant"' "colonies = $colonies"
done
published=(moaq bicriterion-ant macs competants p-aco maco-{1..4} bicriterion-{3,10}-colonies.toml)
moaco compare btsp --instances test.txt "${published[@]/#/-a}" -a moaco-tuned --runs 1 --evaluations 250000 \
    --out published "${common[@]}"

# study NAME EVALUATIONS: NAME.toml is the common base.
study() {
    tune() { moaco tune irace btsp --instances train.txt --evaluations "$evaluations" --option elitist=false "$@" "${common[@]}"; }
    local evaluations=$2
    tune -a "$1.toml" --space table-iv --budget 500 --out "$1/components"
    tune -a "$1/components/best.toml" --space table-vii --budget 500 --out "$1/two-stages"
    tune -a "$1.toml" --space tables-iv-vii --budget 1000 --out "$1/at-once"
    for design in components two-stages at-once; do cp "$1/$design/best.toml" "$1/$design.toml"; done
    moaco compare btsp --instances test.txt -a "$1.toml" "-a$1/"{components,two-stages,at-once}.toml \
        --runs 4 --evaluations "$evaluations" --out "$1/compared" "${common[@]}"
}
algorithm plain 'extends = "bicriterion-3-colonies.toml"'
algorithm with-2-opt 'extends = "plain.toml"' 'local_search = "2-opt"' 'update.rho = 0.2'
study plain 12000
study with-2-opt 3000
