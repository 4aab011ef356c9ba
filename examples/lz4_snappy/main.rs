//! Simulates LZ4 and Snappy on the corpora, and prints the measured tables of `docs/lz4-snappy.md`.
//!
//! `cargo run --release --example lz4_snappy -- CORPORA` takes several minutes. It needs the
//! `lz4` program, and pyarrow for Google's Snappy.

#[path = "../common/mod.rs"]
mod common;

use common::{Files, Outcome, corpora, decoding, filtered, ratio, ratios, row, simulate};
use systole::Direction;

const PACKET_BYTES: [usize; 6] = [64, 65, 512, 1500, 4096, 65_536];
const GOOGLE: [&str; 3] = [
    "python3",
    "-c",
    "import pyarrow, sys; sys.stdout.buffer.write(pyarrow.compress(open(sys.argv[1], 'rb').read(), 'snappy'))",
];

/// At 8 lanes: the encoder's rate and ratio, and the decoder's rate.
fn packet_lengths(files: &Files) -> Outcome<()> {
    let all = files.concat();
    for bytes in PACKET_BYTES {
        let packets: Files = all.chunks_exact(bytes).map(Vec::from).collect();
        let cell = |core: &str| {
            let (coded, encoder) = simulate(core, Direction::Encode, &packets)?;
            let decoder = simulate(core, Direction::Decode, &coded)?.1;
            let [enters, leaves] = [encoder.input_cycles, decoder.cycles]
                .map(|cycles| encoder.input_bytes as f64 / cycles as f64);
            Ok(format!("{enters:.2} | {:.2} | {leaves:.2}", ratio(&encoder)))
        };
        let cores = ["lz4:lanes=8", "lz4:lanes=8,frame=raw", "snappy:lanes=8"];
        row(&bytes.to_string(), cores.into_iter().map(cell))?;
    }
    Ok(())
}

fn peer_ratios(label: &str, command: &[&str], corpora: &[Files]) -> Outcome<()> {
    let cell = |files: &Files| {
        let coded = filtered(command, files)?.concat().len();
        Ok(format!("{:.3}", files.concat().len() as f64 / coded as f64))
    };
    row(label, corpora.iter().map(cell))
}

fn main() -> Outcome<()> {
    let corpora = corpora()?;
    let (canterbury, silesia) = (&corpora[0], &corpora[3]);
    let lz4 = |level: &str, files: &Files| filtered(&["lz4", level, "-c"], files);
    let own = |core: &str| Outcome::Ok(simulate(core, Direction::Encode, canterbury)?.0);

    println!("Decoding");
    decoding("lz4:", "Canterbury from `lz4 -1`", &lz4("-1", canterbury)?)?;
    decoding("lz4:", "Canterbury from `lz4 -12`", &lz4("-12", canterbury)?)?;
    decoding("lz4:", "Silesia from `lz4 -1`", &lz4("-1", silesia)?)?;
    decoding("lz4:", "Canterbury from `lz4:lanes=8`", &own("lz4:lanes=8")?)?;
    decoding(
        "snappy:frame=raw,",
        "Canterbury from Google's Snappy",
        &filtered(&GOOGLE, canterbury)?,
    )?;
    decoding("snappy:frame=raw,", "Silesia from Google's Snappy", &filtered(&GOOGLE, silesia)?)?;
    decoding("snappy:", "Canterbury from `snappy:lanes=8`", &own("snappy:lanes=8")?)?;
    println!("\nPacket lengths");
    packet_lengths(canterbury)?;
    println!("\nRatios");
    peer_ratios("`lz4 -1`", &["lz4", "-1", "-c"], &corpora)?;
    peer_ratios("Google's Snappy", &GOOGLE, &corpora)?;
    ratios("lz4", &corpora)?;
    ratios("snappy", &corpora)
}
