//! Real files through the 256-cell move-to-front core.

mod common;

use common::{calgary, compress, core, in_parallel};
use systole::{Direction, Engine, Simulator};

#[test]
fn every_calgary_file_comes_back_at_a_byte_a_cycle() {
    let Some(directory) = calgary() else { return };
    let files = std::fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = files.filter(|path| !path.ends_with("SHA1SUM")).collect();
    assert!(files.len() >= 14);
    let mtf = core("mtf");
    let runs = [Direction::Decode, Direction::Encode]
        .map(|d| [(d, Engine::Verilator), (d, Engine::Native)]);
    in_parallel(runs.concat(), |(direction, engine)| {
        let mut simulator = Simulator::new(&mtf.design(direction).unwrap(), engine).unwrap();
        for path in &files {
            let plain = std::fs::read(path).unwrap();
            let coded = compress(&mtf, &plain);
            let (input, expected) = match direction {
                Direction::Encode => (&plain, &coded),
                Direction::Decode => (&coded, &plain),
            };
            let (packets, report) = simulator.push(&[input]).unwrap();
            let run = format!("{direction}, {engine}, {}", path.display());
            assert!(!packets[0].failed && packets[0].bytes == *expected, "{run}");
            let bytes = plain.len() as u64;
            match direction {
                Direction::Encode => assert_eq!(report.input_cycles, bytes, "{run}"),
                // The last byte waits three cycles for the checks of the trailer.
                Direction::Decode => assert_eq!(report.cycles - report.latency, bytes + 3, "{run}"),
            }
        }
    });
}
