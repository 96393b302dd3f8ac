#!/usr/bin/env bash
# Bezerra et al. (2013): FMu beside GRan on the smallest large instances of each class, with either guide.
source "$(dirname "$0")/common.sh"

study() {
    for guide in distance detour; do
        instances 1 2 msp objectives=3 max_cost=1000 "${@:2}" | sed "s/$/ guide=$guide/" > "$1-$guide.txt"
        moaco compare msp --instances "$1-$guide.txt" -a grace-fmu -a grace-gran --runs 4 --evaluations 30000 \
            --out "$1-$guide" "${common[@]}"
    done
}
study grid n=20 rows=64
study random graph=random n=1000 degree=40
study complete graph=complete n=1000
