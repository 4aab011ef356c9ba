//! What the test files share.

#![allow(dead_code)]

pub mod engines;
pub mod images;
pub mod link;
pub mod lz4_snappy;
pub mod samples;
pub mod shell;
pub mod spelled;
pub mod zlib;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use systole::{Core, Direction, Engine, Report, Simulator};

pub fn core(text: &str) -> Core {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn compress(core: &Core, bytes: &[u8]) -> Vec<u8> {
    let mut coded = Vec::new();
    core.compress(bytes, &mut coded).unwrap();
    coded
}

pub fn decompress(core: &Core, coded: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    core.decompress(coded, &mut plain).unwrap_or_else(|error| panic!("{core}: {error}"));
    plain
}

pub fn simulator(core: &Core, direction: Direction) -> Simulator {
    Simulator::new(&core.design(direction).unwrap(), Engine::Native).unwrap()
}

/// One packet through the hardware, which must not flag it.
pub fn simulate(core: &Core, direction: Direction, bytes: &[u8]) -> (Vec<u8>, Report) {
    let (mut packets, report) = simulator(core, direction).push(&[bytes]).unwrap();
    assert!(!packets[0].failed, "the {direction} of {core} flagged its packet");
    (packets.remove(0).bytes, report)
}

/// The command line, with arguments that hold no spaces.
pub fn systole(directory: &Path, arguments: &str) -> std::process::Command {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_systole"));
    command.args(arguments.split_whitespace()).current_dir(directory);
    command
}

/// What a program prints. It must be installed, and succeed.
pub fn run(command: &mut std::process::Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [printed, complaints] =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
    assert!(output.status.success(), "{command:?}:\n{printed}\n{complaints}");
    printed
}

/// A seeded generator (xorshift).
pub struct Random(pub u64);

impl Random {
    /// Small seeds in a row start alike, so this spreads them first.
    pub fn of_case(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    pub fn word(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.word() >> 11) as usize % limit
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    pub fn bytes(&mut self, count: usize, alphabet: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(alphabet) as u8).collect()
    }
}

/// The Calgary corpus's directory. A test that needs it is `#[ignore]`d, and `run.sh` includes those.
pub fn calgary() -> PathBuf {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpora");
    let directory =
        std::env::var_os("SYSTOLE_CORPORA").map_or(beside, PathBuf::from).join("calgary");
    assert!(directory.is_dir(), "no corpus at {}; set SYSTOLE_CORPORA", directory.display());
    directory
}

/// The files of a corpus, in the order of their names.
pub fn corpus(name: &str) -> Vec<Vec<u8>> {
    let entries = std::fs::read_dir(calgary().with_file_name(name)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| !path.ends_with("SHA1SUM"));
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

pub fn ratio(text: &str, files: &[Vec<u8>]) -> f64 {
    let coded: usize = files.iter().map(|file| compress(&core(text), file).len()).sum();
    files.iter().map(Vec::len).sum::<usize>() as f64 / coded as f64
}

/// Holds both halves of the hardware, and the software decoder, to the software encoder.
pub fn both_ways(core: &Core, plain: &[Vec<u8>], stalls: Option<u64>) -> [Report; 2] {
    let coded: Vec<Vec<u8>> = plain.iter().map(|bytes| compress(core, bytes)).collect();
    for (coded, plain) in coded.iter().zip(plain) {
        assert!(decompress(core, coded) == *plain, "the software decoder of {core}");
    }
    [(Direction::Encode, plain, &coded[..]), (Direction::Decode, &coded, plain)].map(
        |(direction, inputs, expected)| {
            let design = core.design(direction).unwrap();
            let mut simulator = Simulator::with_noise(&design, Engine::Native, 1).unwrap();
            stalls.into_iter().for_each(|seed| simulator.stall(seed));
            let (packets, report) = simulator.push(inputs).unwrap();
            let wrong = packets.iter().zip(expected).position(|(p, e)| p.failed || p.bytes != *e);
            assert_eq!(wrong, None, "a packet from the {direction} of {core}");
            report
        },
    )
}

/// Calls `work` on every item, on all processors.
pub fn in_parallel<T: Send>(items: Vec<T>, work: impl Fn(T) + Sync) {
    let items = Mutex::new(items.into_iter());
    let next = || items.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(|| std::iter::from_fn(next).for_each(&work));
        }
    });
}
