//! Real files: round trips, and the targets for compression.

mod common;
#[path = "../examples/tables/measure.rs"]
mod measure;

use common::{calgary, compress, core, in_parallel};
use measure::{CODERS, PROSE, TEXTS, hybrid_lead, read, savings};
use systole::{Direction, Engine, Simulator};

#[test]
#[ignore = "needs the corpora"]
fn every_calgary_file_comes_back_at_a_byte_a_cycle() {
    let directory = calgary();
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
                // The last byte waits five cycles for the checks of the trailer.
                Direction::Decode => assert_eq!(report.cycles - report.latency, bytes + 5, "{run}"),
            }
        }
    });
}

#[test]
#[ignore = "needs the corpora"]
fn the_hybrid_beats_both_its_parents() {
    let directory = calgary();
    let files = read(&directory, TEXTS).unwrap();
    for coder in CODERS {
        let leads = hybrid_lead(coder, &files).unwrap();
        assert!(leads.iter().all(|lead| *lead > 0.0), "{coder}: {leads:?}");
    }
}

#[test]
#[ignore = "needs the corpora"]
fn a_word_list_saves_48_percent_of_prose() {
    let directory = calgary();
    let (files, list) =
        (read(&directory, PROSE).unwrap(), "mtf:size=1024,words=hashed,coder=huffman");
    let savings = savings(list, &files).unwrap();
    assert!(savings.iter().all(|saving| *saving >= 48.0), "{savings:?}");
    let coded = compress(&core(list), &files[2]);
    assert!(common::simulate(&core(list), Direction::Encode, &files[2]).0 == coded);
    assert!(common::simulate(&core(list), Direction::Decode, &coded).0 == files[2]);
}
