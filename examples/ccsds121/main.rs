//! Simulates and synthesizes `ccsds121`, and prints the measured tables of `docs/ccsds121.md`.
//!
//! `cargo run --release --example ccsds121 -- CORPORA` takes about eight minutes. It needs
//! libaec's `aec`, Yosys and nextpnr.

#[path = "../common/mod.rs"]
mod common;
mod signals;

use std::path::Path;

use common::{Files, Outcome, filtered, ratio, row, simulate};
use signals::{interleaved, noisy_sines, random_walk};
use systole::{Core, Device, Direction, Synthesis};

const AEC: [&str; 3] = ["sh", "-c", "aec -n16 -j16 -r128 \"$0\" /dev/stdout"];
const PACKET_SAMPLES: [usize; 6] = [16, 64, 100, 256, 1024, 4096];
const SYNTHESIZED: [&str; 9] = [
    "",
    "frame=raw",
    "signed=on",
    "predictor=linear",
    "block=64",
    "bits=8",
    "bits=32",
    "channels=4",
    "channels=4,interval=16",
];

fn ratios(label: &str, channels: &[Vec<i64>]) -> Outcome<()> {
    let whole = vec![interleaved(channels)];
    let apart: Files = channels.chunks(1).map(interleaved).collect();
    let own = |core: String| Ok(ratio(&simulate(&core, Direction::Encode, &whole)?.1));
    let rice = |predictor: &str| {
        own(format!("ccsds121:channels={},predictor={predictor}", channels.len()))
    };
    let aec = whole[0].len() as f64 / filtered(&AEC, &apart)?.concat().len() as f64;
    let cells: [Outcome<f64>; 4] = [rice("delay"), Ok(aec), rice("linear"), own("gzip".into())];
    row(label, cells.into_iter().map(|cell| Ok(format!("{:.3}", cell?))))
}

/// The cycles of each packet when they come back to back.
fn packet_lengths(image: &[u8], core: &str) -> Outcome<()> {
    let cell = |samples: usize| {
        let packets: Files = image.chunks_exact(2 * samples).map(Vec::from).collect();
        let (coded, encoder) = simulate(core, Direction::Encode, &packets)?;
        let decoder = simulate(core, Direction::Decode, &coded)?.1;
        let [encoding, decoding] =
            [&encoder, &decoder].map(|it| (it.cycles - it.latency) as f64 / packets.len() as f64);
        Ok(format!("{encoding:.0}, {decoding:.0}"))
    };
    row(&format!("`{core}`"), PACKET_SAMPLES.into_iter().map(cell))
}

fn area(options: &str) -> Outcome<()> {
    let core: Core = format!("ccsds121:{options}").parse()?;
    let cell = |direction: Direction| {
        let design = core.design(direction)?;
        let Synthesis { luts, flip_flops, ram_bits, .. } =
            Synthesis::new(&design, Device::Ice40Hx8k, false)?;
        let mhz =
            Synthesis::new(&design, Device::Ecp5x85, true)?.mhz.ok_or("nextpnr gave no clock")?;
        Ok(format!("{luts} | {flip_flops} | {} | {mhz:.0}", ram_bits / 4096))
    };
    row(&format!("`{core}`"), [Direction::Encode, Direction::Decode].into_iter().map(cell))
}

fn main() -> Outcome<()> {
    let directory = std::env::args_os().nth(1).ok_or("give the directory of the corpora")?;
    let path = Path::new(&directory).join("silesia/mr");
    let image = std::fs::read(&path).map_err(|why| format!("{}: {why}", path.display()))?;
    let pixels = image.as_chunks().0.iter().map(|pixel| u16::from_le_bytes(*pixel).into());
    let sines = |number: u32| noisy_sines(12, (300 * number).into(), number.into());

    println!("Ratios");
    ratios("Silesia's `mr`", &[pixels.collect()])?;
    ratios("12-bit sines, noise of 2", &[noisy_sines(12, 400.0, 2.0)])?;
    ratios("16-bit sines, noise of 8", &[noisy_sines(16, 400.0, 8.0)])?;
    ratios("a random walk, steps of 6", &[random_walk(6.0)])?;
    ratios("four channels of 12-bit sines", &[1, 2, 3, 4].map(sines))?;
    println!("\nPacket lengths");
    packet_lengths(&image, "ccsds121")?;
    packet_lengths(&image, "ccsds121:frame=raw")?;
    println!("\nArea and clock");
    SYNTHESIZED.into_iter().try_for_each(area)
}
