#!/usr/bin/env bash
# Blum & Dorigo (2004): indifference to scale, and the UBQP results. hypercube.sh FOLDER [OR-LIBRARY]
# OR-LIBRARY is a folder that holds bqp500.gz and bqp1000.gz; without it the second part is skipped.
library=${2:+$(realpath "$2")}
source "$(dirname "$0")/common.sh"

# The paper's problem: a random cost for each of 2^15 solutions, times a scale.
cat > table.py <<'END'
import numpy as np

from moaco_core import Binary, CustomProblem

costs, places = np.random.default_rng(1).random(2**15), 2 ** np.arange(15)
times1 = CustomProblem(Binary(15), lambda x: costs[x @ places], 1, batch=True)
times1000 = CustomProblem(Binary(15), lambda x: 1000 * costs[x @ places], 1, batch=True)
times1000000 = CustomProblem(Binary(15), lambda x: 1000000 * costs[x @ places], 1, batch=True)
END
algorithm hcf 'extends = "as-hcf"' 'update.rho = 0.01'
algorithm plain 'extends = "as-hcf"' 'update = { name = "ant-system", rho = 0.01, initial = 0.5 }'
for scale in 1 1000 1000000; do
    moaco --plugin table.py compare "times$scale" -a plain.toml -a hcf.toml --runs 100 --iterations 500 \
        --plots 0 --out "times$scale" "${common[@]}"
    for rule in plain hcf; do  # Each run's best cost, in the first scale.
        awk -v scale=$scale 'FNR == 2 { printf "%.9g\n\n", $1 / scale }' \
            "times$scale"/runs/*/$rule/*/front.csv > "$rule-times-$scale.txt"
    done
done
moaco report {plain,hcf}-times-{1,1000,1000000}.txt --out scales --force

# table SIZE BEST...: as in table II, the best of up to twenty trials on each instance.
table() {
    for number in {1..10}; do
        local best=${*:number+1:1} found=0 out
        for ((trial = 1; trial <= 20 && found < best; trial++)); do
            out=ubqp/bqp$1-$number/$trial
            moaco run ubqp "$library/bqp$1.gz" "instance=$number" -a mmas-hcf --iterations 5000 --target "$best" \
                --seed $trial --out "$out" --resume --quiet > /dev/null
            found=$( (echo "$found"; tail -1 "$out/front.csv") | sort -n | tail -1)
        done
        echo "bqp$1-$number: $found of $best after $((trial - 1)) trial(s)"
    done
}
if [[ $library ]]; then
    table 500 116586 128339 130812 130097 125487 121772 122201 123559 120798 130619
    table 1000 371438 354932 371236 370675 352760 359629 371193 351994 349337 351415
fi
