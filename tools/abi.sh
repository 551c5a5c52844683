#!/usr/bin/env bash
# Guards the public headers, and the names in shipped plugins that configs and checkpoints use.
#   tools/abi.sh check    fails if they differ from the stored descriptions
#   tools/abi.sh accept   stores them as they are now, after an addition
#   tools/abi.sh freeze   also renews the frozen copy of the headers; only before a version's release
set -euo pipefail
cd "$(dirname "$0")/.."
include=${FORNIX_INCLUDE:-include}
stored=tests/abi/fornix.abi
catalogue=${FORNIX_CATALOGUE:-docs/catalogue.md}
stored_names=tests/abi/plugin-names.txt
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# No function of libfornix reaches the plugins' types, so a probe exports a pointer to each.
describe() {
    local headers=("$include"/fornix/*.h)
    {
        printf '#include <fornix/%s>\n' "${headers[@]##*/}"
        sed -nE 's/^(typedef )?(struct|enum) (fx_\w+) \{.*/\2 \3 *\2_\3;/p' "${headers[@]}"
        sed -nE 's/^FX_API [^(]*\b(fx_\w+)\(.*/__typeof__(\1) *function_\1;/p' "${headers[@]}"
    } >"$work/probe.c"
    gcc -std=c11 -g -shared -fPIC -I"$include" "$work/probe.c" -o "$work/probe.so"
    abidw --no-corpus-path --no-comp-dir-path --no-show-locs --no-architecture --no-elf-needed \
        --short-locs --type-id-style hash "$work/probe.so"
}

# A line for each plugin, each of its fields with its default, and each word of a choice.
list_names() {
    awk -F ' *[|] *' '
        /^### / { plugin = substr($0, 5); print plugin }
        /^[|] `/ {
            gsub(/`/, "", $2)
            print plugin "." $2 ($4 == "" ? "" : " = " $4)
            count = sub(/^one of /, "", $3) ? split($3, words, ", ") : 0
            for (i = 1; i <= count; i++) print plugin "." $2 " may be " words[i]
        }' "$catalogue"
}

case ${1:-} in
check)
    describe >"$work/now.abi"
    if ! abidiff --harmless --no-default-suppression "$stored" "$work/now.abi"; then
        echo "The ABI has changed. If it has only grown (see docs/abi.md): tools/abi.sh accept" >&2
        exit 1
    fi
    if ! list_names | diff "$stored_names" -; then
        echo "The plugins' names have changed. If all are additions: tools/abi.sh accept" >&2
        exit 1
    fi
    ;;
accept | freeze)
    describe >"$work/now.abi"
    mkdir -p "${stored%/*}"
    cp "$work/now.abi" "$stored"
    list_names >"$stored_names"
    if [[ $1 == freeze ]]; then
        frozen=tests/abi/v$(sed -n 's/^#define FX_ABI_VERSION //p' "$include/fornix/plugin.h")
        rm -rf "$frozen"
        mkdir -p "$frozen"
        cp -r "$include/fornix" "$frozen"
    fi
    ;;
*)
    echo "Usage: tools/abi.sh check|accept|freeze" >&2
    exit 2
    ;;
esac
