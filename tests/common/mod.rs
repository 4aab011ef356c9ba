//! What the test files share.

#![allow(dead_code)]

use std::io::Write;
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

pub fn simulator(core: &Core, direction: Direction) -> Simulator {
    Simulator::new(&core.design(direction).unwrap(), Engine::Native).unwrap()
}

/// One packet through the hardware, which must not flag it.
pub fn simulate(core: &Core, direction: Direction, bytes: &[u8]) -> (Vec<u8>, Report) {
    let (mut packets, report) = simulator(core, direction).push(&[bytes]).unwrap();
    assert!(!packets[0].failed, "the {direction} of {core} flagged its packet");
    (packets.remove(0).bytes, report)
}

/// A seeded generator (xorshift).
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.word() >> 11) as usize % limit
    }

    pub fn bytes(&mut self, count: usize, alphabet: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(alphabet) as u8).collect()
    }
}

/// The Calgary corpus's directory. Without it, says so and gives `None`, or fails if it is required.
pub fn calgary() -> Option<PathBuf> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpora");
    let directory =
        std::env::var_os("SYSTOLE_CORPORA").map_or(beside, PathBuf::from).join("calgary");
    if directory.is_dir() {
        return Some(directory);
    }
    let message = format!("no corpus at {}; set SYSTOLE_CORPORA", directory.display());
    assert!(std::env::var_os("SYSTOLE_REQUIRE_CORPORA").is_none(), "{message}");
    // Not `eprintln!`, which the test harness would swallow.
    std::io::stderr().write_all(format!("NOT RUN: a corpus test: {message}\n").as_bytes()).unwrap();
    None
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
