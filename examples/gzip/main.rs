//! Simulates the deflate cores on the corpora, and prints the measured tables of `docs/gzip.md`.
//!
//! `cargo run --release --example gzip -- CORPORA` takes a few minutes.

#[path = "../common/mod.rs"]
mod common;

use common::{Files, Outcome, corpora, decoding, filtered, ratio, ratios, row, simulate};
use systole::Direction;

const PACKET_BYTES: [usize; 8] = [64, 65, 256, 512, 1500, 4096, 9000, 65_536];

fn packet_lengths(files: &Files) -> Outcome<()> {
    let all = files.concat();
    for bytes in PACKET_BYTES {
        let packets: Files = all.chunks_exact(bytes).map(Vec::from).collect();
        let cell = |lanes: usize| {
            let report = simulate(&format!("gzip:lanes={lanes}"), Direction::Encode, &packets)?.1;
            let rate = report.input_bytes as f64 / report.input_cycles as f64;
            Ok(format!("{rate:.2} | {:.2}", ratio(&report)))
        };
        row(&bytes.to_string(), [1, 8, 16].into_iter().map(cell))?;
    }
    Ok(())
}

/// As the `gzip` program writes them, or `pigz` for level 0.
fn at_level(level: u32, files: &[Vec<u8>]) -> Outcome<Files> {
    filtered(&[if level == 0 { "pigz" } else { "gzip" }, &format!("-{level}"), "-n", "-c"], files)
}

fn main() -> Outcome<()> {
    let corpora = corpora()?;
    let canterbury = &corpora[0];
    let own = |core: &str, files: &Files| Outcome::Ok(simulate(core, Direction::Encode, files)?.0);
    let packets = canterbury.concat().chunks(1500).map(Vec::from).collect();

    println!("Decoding");
    decoding("gzip:", "Canterbury at level 6", &at_level(6, canterbury)?)?;
    let books = canterbury.iter().filter(|file| file.len() > 100_000 && file.is_ascii());
    decoding("gzip:", "its four books", &at_level(6, &books.cloned().collect::<Files>())?)?;
    decoding("gzip:", "Silesia at level 6", &at_level(6, &corpora[3])?)?;
    decoding("gzip:", "stored blocks", &at_level(0, canterbury)?)?;
    decoding("gzip:", "Canterbury from `gzip:lanes=8`", &own("gzip:lanes=8", canterbury)?)?;
    decoding("gzip:", "the same in packets of 1,500 bytes", &own("gzip:lanes=8", &packets)?)?;
    println!("\nPacket lengths");
    packet_lengths(canterbury)?;
    println!("\nRatios");
    ratios("gzip", &corpora)
}
