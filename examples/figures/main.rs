//! Measures every family on the corpora and on FPGAs, and prints `docs/figures.md`.
//!
//! `cargo run --release --example figures -- CORPORA`. Routing takes over an hour the
//! first time, and is cached.

#[path = "../common/mod.rs"]
mod common;

use std::fmt::Write;
use std::path::Path;

use common::{Files, Outcome, corpus, simulate};
use systole::{Core, Device, Direction, Synthesis};

const DIRECTIONS: [Direction; 2] = [Direction::Encode, Direction::Decode];
const COMPRESSED: &str = "gzip gzip:lanes=8 mtf transpose ahead hybrid \
    hybrid:coder=huffman lz77 lz77:window=4096,coder=huffman bwt bwt:block=1024,coder=huffman pairs \
    pairs:full=swap pairs:coder=arithmetic pairs:full=swap,coder=arithmetic";
const ROUTED: &str = "gzip gzip:lanes=8 lz4 lz4:lanes=8 snappy snappy:lanes=8 mtf transpose ahead hybrid \
    mtf:coder=huffman mtf:size=128,coder=arithmetic pairs:cells=255 lz77 bwt leon2 mtf:size=16 \
    transpose:size=16 pairs:cells=16";
const UNROUTED: [(&str, Device); 6] = [
    ("lz4:lanes=8", Device::Xc7),
    ("snappy:lanes=8", Device::Xc7),
    ("gzip:effort=small", Device::Ice40Hx8k),
    ("leon2", Device::Ice40Hx8k),
    ("leon2:mode=bwt,alone=on", Device::Ice40Hx8k),
    ("leon2:mode=lz77,alone=on", Device::Ice40Hx8k),
];

fn compressed(core: &Core, bytes: &[u8]) -> Outcome<Vec<u8>> {
    let mut coded = Vec::new();
    core.compress(bytes, &mut coded)?;
    Ok(coded)
}

/// Two cells of a table.
fn ratios(core: &Core, corpora: &[Files; 2]) -> Outcome<String> {
    let ratio = |corpus: &Files| -> Outcome<f64> {
        let sizes = corpus.iter().map(|file| Ok(compressed(core, file)?.len()));
        let plain: usize = corpus.iter().map(Vec::len).sum();
        Ok(plain as f64 / sizes.sum::<Outcome<usize>>()? as f64)
    };
    Ok(format!("{:.3} | {:.3}", ratio(&corpora[0])?, ratio(&corpora[1])?))
}

fn cycles(core: &Core, direction: Direction, plain: &[u8]) -> Outcome<f64> {
    let coded = compressed(core, plain)?;
    let [input, expected] =
        if direction == Direction::Encode { [plain, &coded] } else { [&coded, plain] };
    let (packets, report) = simulate(&core.to_string(), direction, &vec![input.into()])?;
    if packets[0] != expected {
        return Err(format!("the {direction} of {core} differs from the software").into());
    }
    Ok(report.cycles as f64)
}

fn compression(corpora: &[Files; 2]) -> Outcome<String> {
    let (mut rows, text) = (String::new(), &corpora[0][0]);
    for name in COMPRESSED.split_whitespace() {
        let core: Core = name.parse()?;
        write!(rows, "| `{name}` | {} |", ratios(&core, corpora)?)?;
        for direction in DIRECTIONS {
            write!(rows, " {:.2} |", text.len() as f64 / cycles(&core, direction, text)?)?;
        }
        rows.push('\n');
    }
    Ok(rows)
}

fn routed() -> Outcome<String> {
    let mut rows = String::new();
    for name in ROUTED.split_whitespace() {
        write!(rows, "| `{name}` |")?;
        for direction in DIRECTIONS {
            let design = name.parse::<Core>()?.design(direction)?;
            let Synthesis { luts, flip_flops, ram_bits, mhz, .. } =
                Synthesis::new(&design, Device::Ecp5x85, true)?;
            let (rams, mhz) = (ram_bits / 18_432, mhz.ok_or("nextpnr gave no clock")?);
            write!(rows, " {luts} | {flip_flops} | {rams} | **{mhz:.0}** |")?;
        }
        rows.push('\n');
    }
    Ok(rows)
}

fn unrouted() -> Outcome<String> {
    let row = |(name, device): (&str, Device)| {
        let design = name.parse::<Core>()?.design(Direction::Encode)?;
        let Synthesis { luts, flip_flops, ram_bits, .. } = Synthesis::new(&design, device, false)?;
        Ok(format!("| `{name}` | {device} | {luts} | {flip_flops} | {} |\n", ram_bits / 1024))
    };
    UNROUTED.into_iter().map(row).collect()
}

fn pipes(corpora: &[Files; 2]) -> Outcome<String> {
    let row = |cells: usize| {
        let of = |full: &str| ratios(&format!("pairs:cells={cells},full={full}").parse()?, corpora);
        Ok(format!("| {cells} | {} | {} |\n", of("freeze")?, of("swap")?))
    };
    [63, 255, 767, 1791, 3839, 7935, 16_127].into_iter().map(row).collect()
}

fn main() -> Outcome<()> {
    let directory = std::env::args_os().nth(1).ok_or("give the directory of the corpora")?;
    let read = |name: &str| corpus(&Path::new(&directory).join(name));
    let corpora = [read("canterbury")?, read("calgary")?];
    print!(
        include_str!("page.md"),
        compression = compression(&corpora)?,
        routed = routed()?,
        unrouted = unrouted()?,
        pipes = pipes(&corpora)?
    );
    Ok(())
}
