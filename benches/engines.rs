//! The speed of the native engine beside Verilator's, and of generating and of the software codec.
//!
//! `cargo bench --bench engines -- [CORE [FILE]]`. The file defaults to the README, repeated.

use std::time::Instant;

use systole::{Core, Direction, Engine, Package, Simulator};

const BYTES: usize = 1 << 20;
const RUNS: usize = 5;

/// The median of `RUNS` timings.
fn median(mut seconds: impl FnMut() -> systole::Result<f64>) -> systole::Result<f64> {
    let mut runs = (0..RUNS).map(|_| seconds()).collect::<systole::Result<Vec<f64>>>()?;
    runs.sort_by(f64::total_cmp);
    Ok(runs[RUNS / 2])
}

fn timed<T>(mut work: impl FnMut() -> systole::Result<T>) -> systole::Result<f64> {
    median(|| {
        let start = Instant::now();
        work().map(|_| start.elapsed().as_secs_f64())
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let core: Core = arguments.next().unwrap_or("mtf".into()).parse()?;
    let plain = match arguments.next() {
        Some(path) => std::fs::read(path)?,
        None => include_bytes!("../README.md")
            .iter()
            .map(|byte| byte % 128)
            .cycle()
            .take(BYTES)
            .collect(),
    };
    let mut coded = Vec::new();
    core.compress(&plain[..], &mut coded)?;
    println!("`{core}` on {} bytes; the median of {RUNS} runs\n", plain.len());
    println!("| | native, cycles/s | Verilator, cycles/s | ratio | generate, s | software, MB/s |");
    println!("|---|---|---|---|---|---|");
    for (direction, input) in [(Direction::Encode, &plain), (Direction::Decode, &coded)] {
        let design = core.design(direction)?;
        let speed = |engine: Engine| -> systole::Result<f64> {
            let mut simulator = Simulator::new(&design, engine)?;
            let mut run = || simulator.stream(&input[..], std::io::sink());
            Ok(1.0 / median(|| run().map(|report| report.seconds / report.cycles as f64))?)
        };
        let (native, verilator) = (speed(Engine::Native)?, speed(Engine::Verilator)?);
        let generate = timed(|| Package::new(&core, direction, None))?;
        let software = timed(|| match direction {
            Direction::Encode => core.compress(&input[..], std::io::sink()),
            Direction::Decode => core.decompress(&input[..], std::io::sink()),
        })?;
        let (ratio, software) = (native / verilator, plain.len() as f64 / 1e6 / software);
        println!(
            "| {direction} | {native:.0} | {verilator:.0} | {ratio:.1} | {generate:.2} | {software:.0} |"
        );
    }
    Ok(())
}
