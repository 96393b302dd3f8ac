# Each script here works in the folder that you name, and resumes there. JOBS sets the runs at a time.
set -euo pipefail
mkdir -p "${1:?name a folder to work in}" && cd "$1"
common=(--seed 1 --jobs "${JOBS:-2}" --resume)

# instances FIRST LAST PROBLEM [KEY=VALUE]...: prints a list of instances with these seeds.
instances() {
    for seed in $(seq "$1" "$2"); do moaco generate "${@:3}" --seed "$seed" --out instances; done
}

# algorithm NAME LINE...: writes NAME.toml.
algorithm() { printf '%s\n' "${@:2}" > "$1.toml"; }
