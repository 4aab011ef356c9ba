#!/usr/bin/env bash
# Adds this core to the source tree in the current directory.
set -euo pipefail
mkdir src/cores/difference
cp "$(dirname "$0")"/*.rs src/cores/difference
sed -i 's/^mod deflate;$/&\nmod difference;/' src/cores/mod.rs
sed -i 's/^    ccsds121::CCSDS121,$/&\n    super::difference::DIFFERENCE,/' src/cores/catalogue.rs
