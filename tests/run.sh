#!/usr/bin/env bash
# Installs the outside tools that are missing, then runs the tests. With `--all` as its first argument it
# runs the long ones too. Other arguments go to `cargo test`.
# The tests need the tools of Debian or Ubuntu; Python's go in target/python.
set -euo pipefail
cd "$(dirname "$0")/.."

# These spend many minutes in Yosys, Verilator and the solver.
long=(conformance formal fpga wide_streams)

missing=()
for need in verilator yosys iverilog c++:g++ make nextpnr-ice40 icepack:fpga-icestorm pigz zopfli \
  libdeflate-gzip:libdeflate-tools lz4 aec:libaec-tools parallel ghdl sparc64-linux-gnu-gcc:gcc-sparc64-linux-gnu \
  riscv64-unknown-elf-gcc:gcc-riscv64-unknown-elf; do
  command -v "${need%%:*}" >/dev/null || missing+=("${need##*:}")
done
python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
# cocotb embeds Python in the simulator.
compgen -G '/usr/lib/*/libpython3*.so.*' >/dev/null || missing+=(libpython3-dev)

if ((${#missing[@]})); then
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get here. Install ${missing[*]}, then run this again." >&2
    exit 1
  fi
  echo "Installing ${missing[*]}"
  root=(env DEBIAN_FRONTEND=noninteractive)
  ((EUID == 0)) || root=(sudo "${root[@]}")
  "${root[@]}" apt-get update -qq
  "${root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

[[ -x target/python/bin/pip ]] || python3 -m venv target/python
target/python/bin/pip install --quiet --requirement tests/requirements.txt

export PATH="$PWD/target/python/bin:$PATH"

chosen=()
if [[ ${1:-} == --all ]]; then
  shift
elif [[ " $* " != *" --test "* && " $* " != *" --doc "* ]]; then
  echo "Leaving out the long tests: ${long[*]}. 'tests/run.sh --all' runs those too." >&2
  for file in tests/*.rs; do
    name=$(basename "$file" .rs)
    [[ " ${long[*]} " == *" $name "* ]] || chosen+=(--test "$name")
  done
fi

# The tests on the corpora count as ignored unless they are asked for.
corpora=${SYSTOLE_CORPORA:-../shared/corpora}
if [[ -d $corpora || -n ${SYSTOLE_REQUIRE_CORPORA:-} ]]; then
  [[ " $* " == *" -- "* ]] || set -- "$@" --
  set -- "$@" --include-ignored
else
  echo "There are no corpora at $corpora, so their tests are ignored. SYSTOLE_CORPORA names their folder." >&2
fi
cargo test --locked "${chosen[@]}" "$@"
