//! The coprocessor's port, and its C driver: cross-compiled, and run on the Verilated hardware.

mod common;

use std::path::Path;
use std::process::Command;

use common::{Random, compress, core, corpus, in_parallel, run, simulator};
use systole::{Direction, Existing, Package, Simulator};

/// Its result, whether that is invalid, and its cycles.
fn execute(port: &mut Simulator, opcode: u64, argument: u64) -> (u64, bool, u64) {
    let start = port.cycle();
    port.set("FpInst", opcode).and(port.set("fprf_dout2", argument)).unwrap();
    for (op, load) in [(1, 0), (0, 1), (0, 0)] {
        port.set("FpOp", op).and(port.set("FpLd", load)).unwrap();
        assert_eq!(port.get("FpBusy").unwrap(), 1 - op);
        port.step().unwrap();
    }
    while port.get("FpBusy").unwrap() == 1 {
        assert!(port.cycle() < start + 20_000, "opcode {opcode:#x} hangs");
        port.step().unwrap();
    }
    (port.get("FracResult").unwrap(), port.get("Excep").unwrap() == 0x10, port.cycle() - start)
}

#[test]
fn every_opcode_ends_whatever_its_argument() {
    for (direction, known) in [
        (Direction::Encode, &[0x29, 0x2a, 0x42, 0x46, 0x4a][..]),
        (Direction::Decode, &[0x29, 0x2a, 0x42, 0x46, 0x4a, 0x4d, 0x4e]),
    ] {
        let (mut port, mut random) = (simulator(&core("leon2"), direction), Random(1));
        for opcode in 0..1024 {
            let (fraction, is_invalid, cycles) = execute(&mut port, opcode, 8);
            assert_eq!(is_invalid, !known.contains(&opcode), "{opcode:#x}");
            assert!(!is_invalid || (fraction == (1 << 52) - 1 && cycles == 4));
        }
        for _ in 0..3000 {
            port.set("fprf_dout1", random.word()).unwrap();
            let argument = random.word() & [u64::MAX, 0x807f_01ff, 0x3f_007f][random.below(3)];
            execute(&mut port, known[random.below(known.len())], argument);
        }
        assert!([0, 65].iter().all(|length| execute(&mut port, 0x2a, *length).1));
    }
}

fn export(text: &str, directory: &Path) -> Package {
    let package = Package::new(&core(text), Direction::Decode, Some("coprocessor")).unwrap();
    package.write(directory, Existing::Keep).unwrap();
    package
}

#[test]
fn the_driver_compiles_for_sparc_v8_to_the_papers_instructions() {
    let work = tempfile::tempdir().unwrap();
    export("leon2", work.path());
    let flags = "-m32 -mcpu=v8 -O2 -ffreestanding -fno-pic -std=c99 -Wall -Wextra -Werror -c driver/systole_leon2.c";
    run(Command::new("sparc64-linux-gnu-gcc").args(flags.split(' ')).current_dir(&work));
    let listing = run(Command::new("sparc64-linux-gnu-objdump")
        .args(["-d", "systole_leon2.o"])
        .current_dir(&work));
    let word =
        |line: &str| u32::from_str_radix(&line.split('\t').nth(1)?.replace(' ', ""), 16).ok();
    let words: Vec<u32> = listing.lines().filter_map(word).collect();
    let mut opcodes = Vec::new();
    for four in words.windows(4).filter(|four| four[0] >> 30 == 2 && four[0] >> 20 & 31 == 0x1a) {
        assert_eq!(four[1..], [0x0100_0000; 3], "each is followed by three nops");
        opcodes.push((four[0] >> 19 & 1) << 9 | four[0] >> 5 & 0x1ff);
    }
    opcodes.sort();
    opcodes.dedup();
    assert_eq!(opcodes, [0x29, 0x2a, 0x42, 0x46, 0x4a, 0x4d, 0x4e]);
    assert_eq!(
        run(Command::new("sparc64-linux-gnu-nm")
            .args(["-u", "systole_leon2.o"])
            .current_dir(&work)),
        ""
    );
}

#[test]
fn the_driver_runs_on_the_verilated_coprocessor() {
    let work = tempfile::tempdir().unwrap();
    let package = export("leon2", work.path());
    let model = Path::new(env!("CARGO_MANIFEST_DIR")).join("sim/leon2/port_model.cpp");
    let flags = "--cc --exe --build -j 2 -O3 --top-module coprocessor -MAKEFLAGS OPT_FAST=-O2 -CFLAGS -I../driver driver/systole_leon2.c";
    run(Command::new("verilator")
        .args(flags.split(' '))
        .arg(model)
        .args(&package.verilog)
        .current_dir(&work));

    let mut random = Random(2);
    let mut files: Vec<_> = [0, 1, 15, 16, 17, 63, 64, 65, 255, 256, 257, 448, 3000]
        .map(|length| random.bytes(length, 3))
        .into();
    files.extend([vec![0; 5000], random.bytes(5000, 256)]);
    let small = files.len();
    files.extend(corpus("canterbury").unwrap_or_default());
    let runs = files.iter().enumerate().flat_map(|file| [("bwt", file), ("lz77", file)]);
    in_parallel(runs.collect(), |(mode, (index, plain))| {
        let path = work.path().join(format!("{mode}{index}"));
        std::fs::write(&path, plain).unwrap();
        // The model also decompresses, and fails unless that gives the file.
        let traps = if index < small { "4" } else { "1000" };
        let output = Command::new(work.path().join("obj_dir/Vcoprocessor"))
            .args([mode, traps])
            .arg(path)
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{mode} {index}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let mut back = Vec::new();
        systole::decompress(&output.stdout[..], &mut back).unwrap();
        assert!(
            back == *plain
                && output.stdout == compress(&core(&format!("leon2:mode={mode}")), plain)
        );
    });
}
