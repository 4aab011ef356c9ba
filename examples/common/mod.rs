//! What the examples that measure cores on the corpora share.

// Each example uses only a part.
#![allow(dead_code)]

use std::error::Error;
use std::path::Path;
use std::process::Command;

use systole::{Core, Direction, Engine, Report, Simulator};

pub type Outcome<T> = Result<T, Box<dyn Error>>;
pub type Files = Vec<Vec<u8>>;

const EFFORTS: [&str; 3] = ["default", "high", "small"];
const CORPORA: [&str; 4] = ["canterbury", "calgary", "snappy", "silesia"];
const LANES: [usize; 5] = [1, 2, 4, 8, 16];

pub fn corpus(directory: &Path) -> Outcome<Files> {
    let entries = directory.read_dir().map_err(|why| format!("{}: {why}", directory.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    paths.retain(|path| !path.ends_with("SHA1SUM"));
    paths.sort();
    paths.iter().map(|path| Ok(std::fs::read(path)?)).collect()
}

/// Those in the directory that the command line names.
pub fn corpora() -> Outcome<Vec<Files>> {
    let directory = std::env::args_os().nth(1).ok_or("give the directory of the corpora")?;
    CORPORA.iter().map(|name| corpus(&Path::new(&directory).join(name))).collect()
}

/// What a program prints when it is given each file.
pub fn filtered(command: &[&str], files: &[Vec<u8>]) -> Outcome<Files> {
    let filter = |bytes: &Vec<u8>| {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, bytes)?;
        let output = Command::new(command[0]).args(&command[1..]).arg(file.path()).output();
        let output = output.map_err(|why| format!("{}: {why}", command[0]))?;
        match output.status.success() {
            true => Ok(output.stdout),
            false => Err(String::from_utf8_lossy(&output.stderr).into()),
        }
    };
    files.iter().map(filter).collect()
}

pub fn simulate(core: &str, direction: Direction, packets: &Files) -> Outcome<(Files, Report)> {
    let design = core.parse::<Core>()?.design(direction)?;
    let (packets, report) = Simulator::new(&design, Engine::Native)?.push(packets)?;
    if report.failed_packets > 0 {
        return Err(format!("the {direction} of {core} flagged a packet").into());
    }
    Ok((packets.into_iter().map(|packet| packet.bytes).collect(), report))
}

pub fn ratio(report: &Report) -> f64 {
    report.input_bytes as f64 / report.output_bytes as f64
}

pub fn row(label: &str, cells: impl Iterator<Item = Outcome<String>>) -> Outcome<()> {
    println!("| {label} | {} |", cells.collect::<Outcome<Vec<_>>>()?.join(" | "));
    Ok(())
}

/// A row for each effort and number of lanes.
pub fn ratios(name: &str, corpora: &[Files]) -> Outcome<()> {
    for (effort, lanes) in EFFORTS.into_iter().flat_map(|effort| LANES.map(|lanes| (effort, lanes)))
    {
        let core = format!("{name}:lanes={lanes},effort={effort}");
        let cell =
            |files| Ok(format!("{:.3}", ratio(&simulate(&core, Direction::Encode, files)?.1)));
        row(&format!("`{effort}` | {lanes}"), corpora.iter().map(cell))?;
    }
    Ok(())
}

/// A row of bytes a cycle. `core` is the text that goes before `lanes`.
pub fn decoding(core: &str, label: &str, coded: &Files) -> Outcome<()> {
    let cell = |lanes: usize| {
        let report = simulate(&format!("{core}lanes={lanes}"), Direction::Decode, coded)?.1;
        Ok(format!("{:.2}", report.output_bytes as f64 / report.cycles as f64))
    };
    row(label, LANES.into_iter().map(cell))
}
