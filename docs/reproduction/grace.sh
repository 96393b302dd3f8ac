#!/usr/bin/env bash
# Bezerra et al. (2013): FMu beside GRan on the smallest of the large instances of each class.
source "$(dirname "$0")/common.sh"

study() {
    instances 1 3 msp objectives=3 max_cost=1000 "${@:2}" > "$1.txt"
    moaco compare msp --instances "$1.txt" -a grace-fmu -a grace-gran --runs 6 --evaluations 100000 \
        --out "$1" "${common[@]}"
}
study grid n=20 rows=64
study random graph=random n=1000 degree=40
study complete graph=complete n=1000
