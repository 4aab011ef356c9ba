//! The figures behind `docs/results.md`. The tests hold them to their targets.

use std::error::Error;
use std::path::Path;

use systole::{Core, Direction, Engine, Simulator};

pub type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// Table 1 of Stauffer and Hirschberg 1991: the savings of move-to-front and of transpose.
pub const TABLE_1: [(&str, [f64; 2]); 13] = [
    ("bib", [29.44, 32.24]),
    ("book1", [37.91, 41.90]),
    ("book2", [36.98, 39.54]),
    ("paper1", [34.19, 34.33]),
    ("paper2", [37.49, 39.07]),
    ("paper3", [36.63, 36.81]),
    ("paper4", [35.20, 29.75]),
    ("paper5", [33.71, 26.64]),
    ("paper6", [35.45, 33.79]),
    ("news", [31.48, 34.43]),
    ("progc", [30.72, 30.70]),
    ("progl", [38.72, 38.61]),
    ("progp", [35.26, 34.99]),
];

pub const PROSE: [&str; 5] = ["book1", "book2", "paper1", "paper2", "paper3"];
pub const CODERS: [&str; 6] = ["gamma", "delta", "fibonacci", "sss", "huffman", "arithmetic"];

pub fn read<'a>(corpus: &Path, names: impl IntoIterator<Item = &'a str>) -> Outcome<Vec<Vec<u8>>> {
    let read = |name: &str| {
        let path = corpus.join(name);
        Ok(std::fs::read(&path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?)
    };
    names.into_iter().map(read).collect()
}

pub fn saving(original: usize, compressed: f64) -> f64 {
    100.0 * (1.0 - compressed / original as f64)
}

/// Each file's output from the simulated encoder.
fn simulated(core: &str, files: &[Vec<u8>]) -> Outcome<Vec<Vec<u8>>> {
    let design = core.parse::<Core>()?.design(Direction::Encode)?;
    let (packets, report) = Simulator::new(&design, Engine::Native)?.push(files)?;
    if report.failed_packets > 0 {
        return Err(format!("`{core}` refused a file").into());
    }
    Ok(packets.into_iter().map(|packet| packet.bytes).collect())
}

/// The bytes that the adaptive model of Witten, Neal and Cleary (1987) charges for `symbols`.
fn reference_cost(symbols: &[u8]) -> f64 {
    const END: usize = 256;
    let (mut counts, mut total, mut bits) = ([1u32; 257], 257, 0.0);
    for symbol in symbols.iter().map(|symbol| usize::from(*symbol)).chain([END]) {
        bits += (f64::from(total) / f64::from(counts[symbol])).log2();
        if total == 16_383 {
            counts = counts.map(|count| count.div_ceil(2));
            total = counts.iter().sum();
        }
        counts[symbol] += 1;
        total += 1;
    }
    bits / 8.0
}

/// For each file, the savings of a 128-entry list's simulated hardware: its ranks under the
/// reference model, its real output with `arithmetic`, and with `huffman`.
pub fn hardware_savings(list: &str, files: &[Vec<u8>]) -> Outcome<Vec<[f64; 3]>> {
    let run = |coder: &str| simulated(&format!("{list}:size=128,coder={coder},frame=raw"), files);
    let (ranks, arithmetic, huffman) = (run("none")?, run("arithmetic")?, run("huffman")?);
    let row = |(i, file): (usize, &Vec<u8>)| {
        let costs =
            [reference_cost(&ranks[i]), arithmetic[i].len() as f64, huffman[i].len() as f64];
        costs.map(|cost| saving(file.len(), cost))
    };
    Ok(files.iter().enumerate().map(row).collect())
}

/// The bytes of each file from the software codec, which gives the hardware's.
pub fn sizes(core: &str, files: &[Vec<u8>]) -> Outcome<Vec<usize>> {
    let core: Core = core.parse()?;
    let size = |file: &Vec<u8>| {
        let mut coded = Vec::new();
        core.compress(&file[..], &mut coded)?;
        Ok(coded.len())
    };
    files.iter().map(size).collect()
}

pub fn savings(core: &str, files: &[Vec<u8>]) -> Outcome<Vec<f64>> {
    Ok(sizes(core, files)?
        .into_iter()
        .zip(files)
        .map(|(size, file)| saving(file.len(), size as f64))
        .collect())
}

/// For each file, the points by which the hybrid beats the better of move-to-front and transpose.
pub fn hybrid_lead(coder: &str, files: &[Vec<u8>]) -> Outcome<Vec<f64>> {
    let of = |list: &str| savings(&format!("{list}:size=128,coder={coder},frame=raw"), files);
    let (hybrid, mtf, transpose) = (of("hybrid")?, of("mtf")?, of("transpose")?);
    Ok((0..files.len()).map(|i| hybrid[i] - mtf[i].max(transpose[i])).collect())
}
