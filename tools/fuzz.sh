#!/bin/sh
# Builds tests/fuzz/fuzz_NAME.c with libFuzzer, ASan and UBSan, and runs it.
#   tools/fuzz.sh NAME [SECONDS [LIBFUZZER OPTIONS...]]
# It starts from tests/fuzz/inputs/NAME/, and uses tests/fuzz/NAME.dict if there is one. An input
# that fails is left in build-fuzz/NAME/. Add it to the inputs, which the test suite replays.
set -eu
cd "$(dirname "$0")/.."

if [ $# -eq 0 ] || [ ! -f "tests/fuzz/fuzz_$1.c" ]; then
    echo "usage: tools/fuzz.sh NAME [SECONDS [LIBFUZZER OPTIONS...]], where NAME is one of:" >&2
    for target in tests/fuzz/fuzz_*.c; do
        basename "$target" .c | sed 's/^fuzz_/  /' >&2
    done
    exit 2
fi
name=$1
seconds=${2:-300}
shift $(($# > 1 ? 2 : 1))

if [ ! -f build-fuzz/build.ninja ]; then
    CC=clang meson setup build-fuzz --buildtype=debug -Doptimization=1 -Db_lundef=false \
        -Db_sanitize=address,undefined \
        -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all' \
        -Dc_link_args=-fsanitize=fuzzer-no-link >/dev/null
fi
ninja -C build-fuzz "tests/fuzz/fuzz-$name"

work=build-fuzz/$name
mkdir -p "$work/corpus"
if [ -f "tests/fuzz/$name.dict" ]; then
    set -- "-dict=tests/fuzz/$name.dict" "$@"
fi
# GLib's own allocator would hide faults from ASan.
G_SLICE=always-malloc G_DEBUG=fatal-warnings exec "build-fuzz/tests/fuzz/fuzz-$name" \
    -max_total_time="$seconds" -timeout=10 -max_len=8192 -artifact_prefix="$work/" "$@" \
    "$work/corpus" "tests/fuzz/inputs/$name"
