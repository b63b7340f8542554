#!/bin/sh
# Fuzzes each reader for SECONDS (default 60), under a memory cap: fuzz/run.sh [SECONDS [TARGET...]]
# Needs a nightly toolchain and `cargo install --locked cargo-fuzz`.
set -eu
cd "$(dirname "$0")"
# The plugin framework would log every state that it refuses.
export NICE_LOG=/dev/null
seconds=${1:-60}
[ $# -gt 0 ] && shift
# Apart from the loop, where a failure to list them would pass as nothing to do.
targets=${*:-$(cargo +nightly fuzz list)}
for target in $targets; do
    seeds=../core/tests/formats/samples
    [ -d "seeds/$target" ] && seeds="seeds/$target $seeds"
    seeds="../cli/tests/command/samples $seeds"
    [ "$target" = state ] && seeds="../tests/tests/clap/samples $seeds"
    mkdir -p "corpus/$target"
    # No input reaches unsafe code of ours, so a sanitizer would only slow the search.
    cargo +nightly fuzz run --sanitizer none "$target" "corpus/$target" $seeds -- \
        -max_total_time="$seconds" -rss_limit_mb=256 -timeout=5
done
