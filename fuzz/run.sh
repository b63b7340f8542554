#!/bin/sh
# Fuzzes each reader for SECONDS (default 60), under a memory cap: fuzz/run.sh [SECONDS [TARGET...]]
# Needs a nightly toolchain and `cargo install cargo-fuzz`.
set -eu
cd "$(dirname "$0")"
seconds=${1:-60}
[ $# -gt 0 ] && shift
for target in ${*:-$(cargo +nightly fuzz list)}; do
    seeds=seeds/$target
    [ -d "$seeds" ] || seeds=../core/tests/formats/samples
    [ "$target" = state ] && seeds="../tests/tests/clap/samples $seeds"
    mkdir -p "corpus/$target"
    # The readers have no unsafe code for a sanitizer to check.
    cargo +nightly fuzz run --sanitizer none "$target" "corpus/$target" $seeds -- \
        -max_total_time="$seconds" -rss_limit_mb=256 -timeout=5
done
