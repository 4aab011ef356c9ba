#!/usr/bin/env bash
# Generates two cores into the current directory, has LiteX put them in a SoC, and builds its simulator.
set -euo pipefail
example=$(dirname "$(realpath "$0")")

systole generate gzip --dma -o cores
# This one's port is wider than the SoC's bus.
systole generate gzip:bus=64 --decode --dma --name gzip_wide_dec -o cores
PYTHONPATH=cores python3 "$example/soc.py"

picorv32=$(python3 -c 'import pythondata_cpu_picorv32 as cpu; print(cpu.data_location)')
cp "$example/host.cpp" "$picorv32/picorv32.v" .
verilator --cc --exe --build -j 0 -Wno-fatal -Wno-lint -Wno-style -MAKEFLAGS OPT_FAST=-O1 --top-module soc \
  soc.v picorv32.v cores/*.v host.cpp
