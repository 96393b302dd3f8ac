#!/usr/bin/env bash
# López-Ibáñez (2004): local search, class D beside class S, and bounded Pareto local search.
source "$(dirname "$0")/common.sh"

# pair SIZE KIND: an instance with uncorrelated flows, and one with conflicting flows.
pair() {
    instances 1 1 bqap "n=$1" "kind=$2" correlation=0
    instances 2 2 bqap "n=$1" "kind=$2" correlation=-0.75
}
pair 25 uniform > unstructured.txt
pair 50 real-like > structured.txt

algorithm class-d 'extends = "bqap-d"' 'update_from = "best-so-far"'
algorithm class-s 'extends = "bqap-s-all"' 'update_from = "best-so-far"'
for class in d s; do
    algorithm "class-$class-no-search" "extends = \"class-$class.toml\"" 'local_search = "none"'
done
moaco compare bqap --instances unstructured.txt -aclass-{d,s}{,-no-search}.toml --runs 6 --time 8 \
    --out classes "${common[@]}"

moaco compare bqap --instances structured.txt -a class-d.toml --vary local_search.bound=0,100 --runs 6 --time 5 \
    --out bounded "${common[@]}"
