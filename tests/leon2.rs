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

#[test]
fn lengths_and_histories_are_taken_up_to_their_limits_and_no_further() {
    let mut port = simulator(&core("leon2:cells=16"), Direction::Encode);
    let around_powers = (7..16).flat_map(|bit| [0, 1, 16, 64].map(|more| (1 << bit) + more));
    for number in (0..128).chain(around_powers) {
        let mut takes = |opcode, argument| !execute(&mut port, opcode, argument).1;
        assert_eq!(takes(0x2a, number), (1..=16).contains(&number), "block {number}");
        assert_eq!(takes(0x29, number), (1..=64).contains(&number), "length {number}");
        if number < 1 << 15 {
            assert_eq!(takes(0x29, number << 16 | 64), number <= 16, "history {number}");
        }
    }
}

fn export(text: &str, directory: &Path) -> Package {
    let package = Package::new(&core(text), Direction::Decode, Some("coprocessor")).unwrap();
    package.write(directory, Existing::Keep).unwrap();
    package
}

#[test]
fn another_instruction_may_follow_an_abandoned_one_at_any_cycle() {
    let mut port = simulator(&core("leon2:cells=16"), Direction::Decode);
    let mut random = Random(3);
    for line in 0..4 {
        execute(&mut port, 0x4a, line);
        port.set("fprf_dout1", random.word() & 0x0101_0101_0101_0101).unwrap();
        execute(&mut port, 0x42, random.word() & 0x0101_0101_0101_0101);
    }
    let transforms = [
        (0x2a, 16),
        (0x2a, 9),
        (0x29, 0x8000_0040),
        (0x29, 0x8004_0020),
        (0x4e, 0x3_0010),
        (0x4d, 0x10_0010),
    ];
    let results = |port: &mut Simulator, (opcode, argument)| {
        let answer = execute(port, opcode, argument).0;
        (answer, [0, 8, 16, 24].map(|place| execute(port, 0x46, place).0))
    };
    let expected = transforms.map(|transform| results(&mut port, transform));
    for _ in 0..1500 {
        let [abandoned, next] = [(); 2].map(|()| random.below(transforms.len()));
        let (opcode, argument) = transforms[abandoned];
        port.set("FpInst", opcode).and(port.set("fprf_dout2", argument)).unwrap();
        let longest = 2 << random.below(8);
        for cycle in 0..1 + random.below(longest) {
            port.set("FpOp", (cycle == 0).into())
                .and(port.set("FpLd", (cycle == 1).into()))
                .unwrap();
            port.step().unwrap();
        }
        port.set("FpOp", 0).and(port.set("FpLd", 0)).and(port.set("Reset", 1)).unwrap();
        (0..4).for_each(|_| port.step().unwrap());
        port.set("Reset", 0).unwrap();
        assert_eq!(results(&mut port, transforms[next]), expected[next], "{abandoned} then {next}");
    }
}

#[test]
fn the_component_is_vhdl_under_any_name() {
    for name in ["coprocessor", "Signal", "entity", "std_logic", "work", "reset"] {
        let work = tempfile::tempdir().unwrap();
        let package = Package::new(&core("leon2:cells=4"), Direction::Encode, Some(name)).unwrap();
        package.write(&work, Existing::Keep).unwrap();
        let datasheet = std::fs::read_to_string(work.path().join(&package.datasheet)).unwrap();
        let clause = datasheet.lines().find(|line| line.trim().starts_with("use work.")).unwrap();
        let component = datasheet.split("instantiate `").nth(1).unwrap().split('`').next().unwrap();
        let ports = "clock, ten, clock, clock, clock, long, long, two, ss_scan_mode => clock, fp_ctl_scan_in => clock";
        let user = format!(
            "library ieee; use ieee.std_logic_1164.all; {clause}
             entity user is port (clock : std_logic; two : std_logic_vector(1 downto 0);
               ten : std_logic_vector(9 downto 0); long : std_logic_vector(63 downto 0)); end;
             architecture a of user is begin u : {component} port map ({ports}); end;"
        );
        std::fs::write(work.path().join("user.vhd"), user).unwrap();
        for standard in ["--std=93", "--std=08"] {
            let files = [&format!("{name}_component.vhd"), "user.vhd"];
            run(Command::new("ghdl").args(["-s", standard]).args(files).current_dir(&work));
        }
    }
}

#[test]
fn the_datasheets_command_compiles_the_driver_to_the_papers_instructions_and_no_library_call() {
    let work = tempfile::tempdir().unwrap();
    export("leon2", work.path());
    let datasheet = std::fs::read_to_string(work.path().join("coprocessor.md")).unwrap();
    assert!(
        ["PSR.EF", "| compressing |", "| decompressing |"]
            .iter()
            .all(|part| datasheet.contains(part))
    );
    let command = datasheet.lines().find(|line| line.contains("-gcc ")).unwrap();
    for level in ["-O0", "-O1", "-O2", "-O3", "-Og", "-Os"] {
        let strict = format!("{command} {level} -std=c99 -Wall -Wextra -Werror");
        run(Command::new("sh").args(["-c", &strict]).current_dir(&work));
        let undefined = run(Command::new("sparc64-linux-gnu-nm")
            .args(["-u", "systole_leon2.o"])
            .current_dir(&work));
        assert_eq!(undefined, "", "{level}");
    }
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
}

/// The C driver on the Verilated coprocessor.
struct Model {
    work: tempfile::TempDir,
    text: &'static str,
}

impl Model {
    fn build(text: &'static str) -> Self {
        let work = tempfile::tempdir().unwrap();
        let package = export(text, work.path());
        let model = Path::new(env!("CARGO_MANIFEST_DIR")).join("sim/leon2/port_model.cpp");
        let flags = "--cc --exe --build -j 2 -O3 --top-module coprocessor -MAKEFLAGS OPT_FAST=-O2 -CFLAGS -I../driver driver/systole_leon2.c";
        run(Command::new("verilator")
            .args(flags.split(' '))
            .arg(model)
            .args(&package.verilog)
            .current_dir(&work));
        Self { work, text }
    }

    /// In both modes. The model also decompresses, and fails unless that gives the file.
    fn round_trips(&self, files: &[Vec<u8>], traps: &str, interrupts: &[&str]) {
        let runs = files.iter().enumerate().flat_map(|file| [("bwt", file), ("lz77", file)]);
        in_parallel(runs.collect(), |(mode, (index, plain))| {
            let path = self.work.path().join(format!("{mode}{index}"));
            std::fs::write(&path, plain).unwrap();
            let output = Command::new(self.work.path().join("obj_dir/Vcoprocessor"))
                .args([mode, traps])
                .arg(path)
                .args(interrupts)
                .output()
                .unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{mode} {index} {interrupts:?}: {said}");
            let mut back = Vec::new();
            systole::decompress(&output.stdout[..], &mut back).unwrap();
            let expected = compress(&core(&format!("{},mode={mode}", self.text)), plain);
            assert!(back == *plain && output.stdout == expected);
        });
    }
}

#[test]
fn the_driver_runs_on_the_verilated_coprocessor() {
    let mut random = Random(2);
    let mut files: Vec<_> = [0, 1, 15, 16, 17, 63, 64, 65, 255, 256, 257, 448, 3000]
        .map(|length| random.bytes(length, 3))
        .into();
    files.extend([vec![0; 5000], random.bytes(5000, 256)]);
    let model = Model::build("leon2:cells=64");
    model.round_trips(&files, "4", &[]);

    // The shortest instruction takes 5 cycles, so no program could run under a smaller gap.
    files.push(include_bytes!("../LICENSE").into());
    for gap in ["5", "6", "7", "9", "13", "20", "60", "1000"] {
        for kind in ["abandon", "annul"] {
            model.round_trips(&files[6..], "50", &[kind, gap]);
        }
    }
}

#[test]
fn the_longest_sort_ends_under_a_periodic_interrupt() {
    let model = Model::build("leon2:cells=256");
    let worst = [[vec![0; 255], vec![1]].concat()];
    // A tick of 1 kHz at 50 MHz, and the fastest there can be.
    for interrupts in [["annul", "50000"], ["abandon", "50000"], ["annul", "5"], ["abandon", "5"]] {
        model.round_trips(&worst, "1000000", &interrupts);
    }
}

#[test]
#[ignore = "needs the corpora"]
fn the_driver_round_trips_canterbury() {
    Model::build("leon2:cells=64").round_trips(&corpus("canterbury"), "1000", &[]);
}
