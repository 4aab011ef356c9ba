//! The speed of the native engine beside Verilator's, and of the software codec.
//!
//! `cargo bench --bench engines -- FILE [CORE...]`. Without cores it takes every default one, and
//! three larger.

use std::time::Instant;

use systole::{Core, Design, Direction, Engine, Result, Simulator, catalogue};

const LARGER: [&str; 3] = ["gzip:lanes=8", "lz4:lanes=8", "lz77:window=1024"];
const ROUNDS: usize = 3;
/// The least time for which an engine runs in a round.
const SECONDS: f64 = 1.0;
/// The file is cut to what Verilator encodes in about so long, as a trial of `TRIAL` bytes tells.
const LONGEST_SECONDS: f64 = 5.0;
const TRIAL: usize = 1 << 14;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The cycles a second of a new simulator, with the time that it takes to tune itself.
fn speed(design: &Design, engine: Engine, input: &[u8]) -> Result<f64> {
    let (mut simulator, mut cycles, mut seconds) = (Simulator::new(design, engine)?, 0, 0.0);
    while seconds < SECONDS {
        let report = simulator.stream(input, std::io::sink())?;
        (cycles, seconds) = (cycles + report.cycles, seconds + report.seconds);
    }
    Ok(cycles as f64 / seconds)
}

/// The seconds that `work` takes.
fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    work().map(|_| start.elapsed().as_secs_f64())
}

fn row(core: &Core, file: &[u8]) -> Result<String> {
    let mut encoder = Simulator::new(&core.design(Direction::Encode)?, Engine::Verilator)?;
    let trial = encoder.stream(&file[..TRIAL.min(file.len())], std::io::sink())?;
    let length = file.len().min((TRIAL as f64 * LONGEST_SECONDS / trial.seconds) as usize);
    // In whole samples.
    let (plain, mut coded) = (&file[..length - length % 4], Vec::new());
    core.compress(plain, &mut coded)?;
    let (mut row, mut start) = (format!("| `{core}` |"), 0.0_f64);
    for (direction, input) in [(Direction::Encode, plain), (Direction::Decode, &coded)] {
        start = start.max(timed(|| Simulator::new(&core.design(direction)?, Engine::Native))?);
        let (design, mut native, mut verilator) = (core.design(direction)?, Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            native.push(speed(&design, Engine::Native, input)? / 1e3);
            verilator.push(speed(&design, Engine::Verilator, input)? / 1e3);
        }
        let (native, verilator) = (median(native), median(verilator));
        row += &format!(" {native:.0} | {verilator:.0} | {:.1} |", native / verilator);
    }
    let [compress, decompress] = software(core, &file[..file.len() - file.len() % 4])?;
    Ok(format!("{row} {start:.2} | {compress:.0} | {decompress:.0} |"))
}

/// Millions of uncompressed bytes a second, in each direction.
fn software(core: &Core, plain: &[u8]) -> Result<[f64; 2]> {
    let (mut coded, mut times) = (Vec::new(), [Vec::new(), Vec::new()]);
    core.compress(plain, &mut coded)?;
    for _ in 0..ROUNDS {
        times[0].push(timed(|| core.compress(plain, std::io::sink()))?);
        times[1].push(timed(|| core.decompress(&coded[..], std::io::sink()))?);
    }
    Ok(times.map(|seconds| plain.len() as f64 / 1e6 / median(seconds)))
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let path = arguments.next().ok_or("give a file to run the cores on")?;
    let file = std::fs::read(&path).map_err(|why| format!("{path}: {why}"))?;
    let mut cores: Vec<String> = arguments.collect();
    if cores.is_empty() {
        cores = catalogue().iter().map(|info| info.name).chain(LARGER).map(String::from).collect();
    }
    println!(
        "| | encoder: native | Verilator | ratio | decoder: native | Verilator | ratio | start, s \
         | software: compress | decompress |\n|---|{}",
        "--:|".repeat(9)
    );
    for core in cores {
        println!("{}", row(&core.parse()?, &file)?);
    }
    Ok(())
}
