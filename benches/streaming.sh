#!/usr/bin/env bash
# Streams 1 GiB through `compress | decompress`, and prints the time and peak memory of each.
# Usage: benches/streaming.sh [CORE]. It needs GNU time.
set -eu
cd "$(dirname "$0")/.."
cargo build --release --quiet

data() { yes "$(cat README.md)" | head -c 1073741824; }
measured() { /usr/bin/time -f "$1: %e s, peak %M KiB" target/release/systole "$@"; }

data | measured compress "${1:-mtf}" | measured decompress | cmp - <(data)
echo "1 GiB came back the same"
