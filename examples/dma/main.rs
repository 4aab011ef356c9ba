//! Measures the table of rates in `docs/system.md`.
//!
//!     cargo run --release --example dma -- CORPORA

#[path = "../common/mod.rs"]
mod common;

use common::{Files, Outcome, corpora, row, simulate};
use systole::dma_model::{System, Workload};
use systole::{Core, Direction, Engine};

const LATENCY: u64 = 30;
const LONG: usize = 64 << 10;

/// The cycles of `jobs`, with so many bursts at once in the memory.
fn cycles(core: &str, direction: Direction, jobs: &Workload, most_bursts: usize) -> Outcome<u64> {
    let design = core.parse::<Core>()?.dma(direction)?;
    let mut system = System::new(&design, Engine::Native, None)?;
    (system.memory.latency, system.memory.most_bursts) = (LATENCY, most_bursts);
    Ok(jobs.run(&mut system)?.cycles)
}

/// The rate with DMA, and its share of that of the bare core on the same packets.
fn rates(label: &str, core: &str, direction: Direction, inputs: &Files) -> Outcome<Files> {
    let (outputs, stream) = simulate("gzip:lanes=8", direction, inputs)?;
    let plain =
        if direction == Direction::Encode { stream.input_bytes } else { stream.output_bytes };
    let queued = Workload::new(inputs, &outputs);
    let cell = |most_bursts: usize| {
        let cycles = cycles(core, direction, &queued, most_bursts)? as f64;
        Ok(format!("{:.2} ({:.1} %)", plain as f64 / cycles, 100.0 * stream.cycles as f64 / cycles))
    };
    let bare = Ok(format!("{:.2}", plain as f64 / stream.cycles as f64));
    row(&format!("`{core}` {direction} | {label}"), [bare, cell(usize::MAX), cell(1)].into_iter())?;
    Ok(outputs)
}

fn main() -> Outcome<()> {
    let canterbury = corpora()?.swap_remove(0).concat();
    let cut = |bytes: usize| -> Files { canterbury.chunks_exact(bytes).map(Vec::from).collect() };
    let (core, encode) = ("gzip:lanes=8", Direction::Encode);
    let coded = rates("64 KiB", core, encode, &cut(LONG))?;
    // What has been compressed once does not compress again.
    let noise: Files = coded.concat().chunks_exact(LONG).map(Vec::from).collect();
    rates("64 KiB, incompressible", core, encode, &noise)?;
    rates("one of 64 KiB alone", core, encode, &cut(LONG)[..1].into())?;
    for bytes in [4096, 1500, 512, 256] {
        rates(&format!("{bytes} bytes"), core, encode, &cut(bytes))?;
    }
    rates("64 KiB", "gzip:lanes=8,bus=64", encode, &cut(LONG))?;
    rates("64 KiB, incompressible", "gzip:lanes=8,bus=64", encode, &noise)?;
    rates("64 KiB", core, Direction::Decode, &coded).map(drop)
}
