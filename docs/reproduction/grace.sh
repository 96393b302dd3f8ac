#!/usr/bin/env bash
# Bezerra et al. (2013): FMu beside GRan on the smallest large instances of each class.
source "$(dirname "$0")/common.sh"

# study NAME GUIDE [KEY=VALUE]...
study() {
    instances 1 8 msp objectives=3 max_cost=1000 "${@:3}" | sed "s/$/ guide=$2/" > "$1-$2.txt"
    moaco compare msp --instances "$1-$2.txt" -a grace-fmu -a grace-gran --runs 2 --evaluations 30000 \
        --out "$1-$2" "${common[@]}"
}
for guide in distance detour; do
    study grid $guide n=20 rows=64
    study random $guide graph=random n=1000 degree=40
done
# Guided by the distance alone, an ant wanders through much of a complete graph, and a run takes a minute.
study complete detour graph=complete n=1000
