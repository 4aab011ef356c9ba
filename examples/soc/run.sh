#!/usr/bin/env bash
# run.sh FILE [PROGRAM.c]: compiles a program with FILE as its input, and runs it on the SoC that
# build.sh has made in the current directory. FILE and the program must fit its 128 KiB of ROM.
set -euo pipefail
example=$(dirname "$(realpath "$0")")

cp "$1" program_input
riscv64-unknown-elf-gcc -march=rv32im -mabi=ilp32 -std=c99 -O2 -Wall -Wextra -ffreestanding -nostdlib \
  -I . -I "$example" -I cores/driver -T "$example/link.ld" -o program.elf \
  "$example/start.S" "${2:-$example/main.c}" cores/driver/systole_dma.c
riscv64-unknown-elf-objcopy -O binary program.elf program.bin
od -An -v -tx4 -w4 program.bin >soc_rom.init
obj_dir/Vsoc
