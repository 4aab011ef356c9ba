#!/usr/bin/env bash
# Installs the outside tools that are missing, then runs every test. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."

missing=()
for need in verilator:verilator yosys:yosys iverilog:iverilog c++:g++; do
  command -v "${need%%:*}" >/dev/null || missing+=("${need##*:}")
done

if ((${#missing[@]})); then
  echo "Installing ${missing[*]}"
  if command -v apt-get >/dev/null; then
    root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || root=(sudo "${root[@]}")
    "${root[@]}" apt-get update -qq
    "${root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
  elif command -v brew >/dev/null; then
    missing=("${missing[@]/iverilog/icarus-verilog}")
    brew install "${missing[@]/g++/gcc}"
  else
    echo "Neither apt-get nor brew is here. Install ${missing[*]}, then run this again." >&2
    exit 1
  fi
fi

cargo test --locked "$@"
