#!/usr/bin/env bash
# Lets irace challenge each default on generated instances: defaults.sh FOLDER [ALGORITHM]...
# docs/reproduction.md has the outcomes.
source "$(dirname "$0")/common.sh"

# challenge ALGORITHM PROBLEM SECONDS KEYS INSTANCE...: each INSTANCE is the generator's options.
challenge() {
    [[ -z $wanted || " $wanted " == *" $1 "* ]] || return 0
    for options in "${@:5}"; do instances 1 3 "$2" $options; done > "$1-train.txt"
    for options in "${@:5}"; do instances 4 5 "$2" $options; done > "$1-test.txt"
    moaco tune irace "$2" -a "$1" --only "$4" --time "$3" --budget 250 \
        --instances "$1-train.txt" --test-instances "$1-test.txt" --out "$1" "${common[@]}"
}
wanted=${*:2}

challenge btsp-default btsp 0.4 colonies,q0,share,update.rho,local_search.kicks,local_search.depth \
    "n=100" "n=200 kind=clustered" "n=100 kind=random"
challenge tsp-default btsp 0.4 ants,q0,update.rho,local_search.kicks,local_search.depth \
    "n=800 objectives=1" "n=800 objectives=1 kind=clustered"
challenge transport transport 0.4 ants,beta,update.rho,local_search.moves,local_search.heat,local_search.branches "n=200"
challenge msp msp 0.4 ants,alpha,beta,update.rho,exact.share,init.share "n=50 objectives=3"
challenge bqap-hybrid bqap 0.25 colonies,share,update.rho,local_search.steps,local_search.tenure \
    "n=30 correlation=0.5" "n=25 kind=real-like correlation=-0.5"
challenge qap-ants bqap 0.25 ants,update.rho,local_search.steps,local_search.tenure \
    "n=50 objectives=1" "n=60 objectives=1 kind=real-like"
challenge ubqp-hcf ubqp 0.25 ants,update.rho,update.margin,local_search.patience,local_search.tenure \
    "n=3000 density=0.02" "n=4000 density=0.001"
challenge mubqp-hybrid ubqp 0.25 colonies,share,update.rho,local_search.patience,local_search.tenure \
    "n=300 objectives=2 density=0.5 correlation=-0.3" "n=400 objectives=2 correlation=0.3"
