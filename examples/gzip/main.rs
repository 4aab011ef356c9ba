//! Simulates the deflate cores on the corpora, and prints the measured tables of `docs/gzip.md`.
//!
//! `cargo run --release --example gzip -- CORPORA_DIRECTORY` takes a few minutes.

use std::error::Error;
use std::path::Path;
use std::process::Command;

use systole::{Core, Direction, Engine, Report, Simulator};

type Outcome<T> = Result<T, Box<dyn Error>>;
type Files = Vec<Vec<u8>>;

const CORPORA: [&str; 4] = ["canterbury", "calgary", "snappy", "silesia"];
const LANES: [usize; 5] = [1, 2, 4, 8, 16];
const EFFORTS: [&str; 3] = ["default", "high", "small"];
const PACKET_BYTES: [usize; 8] = [64, 65, 256, 512, 1500, 4096, 9000, 65_536];

fn corpus(directory: &Path) -> Outcome<Files> {
    let entries = directory.read_dir().map_err(|why| format!("{}: {why}", directory.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    paths.retain(|path| !path.ends_with("SHA1SUM"));
    paths.sort();
    paths.iter().map(|path| Ok(std::fs::read(path)?)).collect()
}

fn simulate(core: &str, direction: Direction, packets: &Files) -> Outcome<(Files, Report)> {
    let design = core.parse::<Core>()?.design(direction)?;
    let (packets, report) = Simulator::new(&design, Engine::Native)?.push(packets)?;
    if report.failed_packets > 0 {
        return Err(format!("the {direction} of {core} flagged a packet").into());
    }
    Ok((packets.into_iter().map(|packet| packet.bytes).collect(), report))
}

fn ratio(report: &Report) -> f64 {
    report.input_bytes as f64 / report.output_bytes as f64
}

fn row(label: &str, cells: impl Iterator<Item = Outcome<String>>) -> Outcome<()> {
    println!("| {label} | {} |", cells.collect::<Outcome<Vec<_>>>()?.join(" | "));
    Ok(())
}

fn ratios(corpora: &[Files]) -> Outcome<()> {
    for (effort, lanes) in EFFORTS.into_iter().flat_map(|effort| LANES.map(|lanes| (effort, lanes)))
    {
        let core = format!("gzip:lanes={lanes},effort={effort}");
        let cell =
            |files| Ok(format!("{:.3}", ratio(&simulate(&core, Direction::Encode, files)?.1)));
        row(&format!("`{effort}` | {lanes}"), corpora.iter().map(cell))?;
    }
    Ok(())
}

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

fn decoding(label: &str, coded: &Files) -> Outcome<()> {
    let cell = |lanes: usize| {
        let report = simulate(&format!("gzip:lanes={lanes}"), Direction::Decode, coded)?.1;
        Ok(format!("{:.2}", report.output_bytes as f64 / report.cycles as f64))
    };
    row(label, LANES.into_iter().map(cell))
}

/// As the `gzip` program writes them, or `pigz` for level 0.
fn at_level(level: u32, files: &[Vec<u8>]) -> Outcome<Files> {
    let compress = |bytes: &Vec<u8>| {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, bytes)?;
        let program = if level == 0 { "pigz" } else { "gzip" };
        let mut command = Command::new(program);
        let output = command.args([&format!("-{level}"), "-n", "-c"]).arg(file.path()).output();
        Ok(output.map_err(|why| format!("{program}: {why}"))?.stdout)
    };
    files.iter().map(compress).collect()
}

fn main() -> Outcome<()> {
    let directory = std::env::args_os().nth(1).ok_or("give the directory of the corpora")?;
    let read = |name: &&str| corpus(&Path::new(&directory).join(name));
    let corpora = CORPORA.iter().map(read).collect::<Outcome<Vec<_>>>()?;
    let canterbury = &corpora[0];
    let own = |core: &str, files: &Files| Outcome::Ok(simulate(core, Direction::Encode, files)?.0);
    let packets = canterbury.concat().chunks(1500).map(Vec::from).collect();

    println!("Decoding");
    decoding("Canterbury at level 6", &at_level(6, canterbury)?)?;
    let books = canterbury.iter().filter(|file| file.len() > 100_000 && file.is_ascii());
    decoding("its four books", &at_level(6, &books.cloned().collect::<Files>())?)?;
    decoding("Silesia at level 6", &at_level(6, &corpora[3])?)?;
    decoding("stored blocks", &at_level(0, canterbury)?)?;
    decoding("Canterbury from `gzip:lanes=8`", &own("gzip:lanes=8", canterbury)?)?;
    decoding("the same in packets of 1,500 bytes", &own("gzip:lanes=8", &packets)?)?;
    println!("\nPacket lengths");
    packet_lengths(canterbury)?;
    println!("\nRatios");
    ratios(&corpora)
}
