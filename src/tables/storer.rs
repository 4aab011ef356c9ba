//! Storer and Reif (1990). The paper has no tables, but it gives its pipe's size and rate.

use super::corpus::CANTERBURY;
use super::{Sources, Table, simulate};
use crate::{Core, Direction, Result};

/// The paper's clock in MHz, and the millions of bits a second that it gives at that clock.
const CLOCK: f64 = 40.0;
const RATE: f64 = 320.0;

const METHOD: &str = "\
The paper gives no ratios. It says that its pipe of 3,839 cells moves a byte in each cycle, which at
its 40 MHz is 320 Mbit/s. Our rates are at that clock, from the simulated pipe of the same size,
counted from its first byte out of a decoder or into an encoder to its last. The ratios are original
÷ compressed, with the dictionary frozen once it is full, and with the paper's SWAP.";

/// The most bytes of a file that are simulated. The ratios are of the whole, from the software codec.
const SIMULATED: usize = 1 << 16;

pub fn tables(sources: &Sources) -> Result<Vec<Table>> {
    let found = CANTERBURY.find(&sources.folder)?;
    let cores: [Core; 2] = ["pairs:frame=raw".parse()?, "pairs:full=swap,frame=raw".parse()?];
    let starts = found.starts(SIMULATED);
    let encoded = simulate(&cores[0], Direction::Encode, &starts)?;
    let decoded = simulate(&cores[0], Direction::Decode, &starts)?;

    let columns = [
        ("Mbit/s (quoted)", 0),
        ("encoding", 0),
        ("decoding", 0),
        ("ratio, frozen", 3),
        ("with SWAP", 3),
    ];
    let method = format!("{METHOD}\nThe rates are on up to the first {} KiB.", SIMULATED >> 10);
    let mut table = Table::new("Storer and Reif (1990): rate and ratio", &method, "file", &columns);
    for (at, member) in found.members.iter().enumerate() {
        let (encoder, decoder) = (&encoded[at].1, &decoded[at].1);
        let rate = |cycles: u64| 8.0 * CLOCK * starts[at].len() as f64 / cycles as f64;
        let mut figures =
            vec![RATE, rate(encoder.input_cycles), rate(decoder.cycles - decoder.latency)];
        for core in &cores {
            let mut coded = Vec::new();
            core.compress(&member.bytes[..], &mut coded)?;
            figures.push(member.bytes.len() as f64 / coded.len() as f64);
        }
        table.add(member.name, figures);
    }
    table.notes = found.notes;
    Ok(vec![table])
}
