#!/usr/bin/env bash
# Installs what is missing, builds Fornix, and runs the schema experiment with a rule swap.
# Usage: tools/quickstart.sh [OUT]. Earlier results are kept: a second run writes to OUT-2.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

build=$(realpath -m "${FORNIX_BUILD:-$root/build}")
first=$(realpath -m --relative-base "$root" "${1:-$root/results/quickstart}")
cd "$root"
out=$first
for ((count = 2; ; count++)); do
    [[ -e $out ]] || break
    out=$first-$count
done

show_and_run() {
    echo -e "\n\$ fornix $*" >&2
    "$build/fornix" "$@"
}

install_packages "${build_packages[@]}"
echo "Building in $build" >&2
[[ -f $build/build.ninja ]] || meson setup "$build" >&2
ninja -C "$build" runnable >&2

# Rats learn one layout and then another. Does the first survive a change of cortical rule?
mkdir -p "$(dirname "$out")"
show_and_run ablate configs/schema/experiment-2.cfg --rule cortex=delta \
    --measure control.forgetting.a_after_b --out "$out"
show_and_run report "$out"
