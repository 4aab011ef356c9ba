//! The figures behind `docs/results.md`. The tests hold them to their targets.

use std::error::Error;
use std::path::Path;

use systole::Core;

pub type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// The text files in Table 1 of Stauffer and Hirschberg (1991).
pub const TEXTS: [&str; 13] = [
    "bib", "book1", "book2", "paper1", "paper2", "paper3", "paper4", "paper5", "paper6", "news",
    "progc", "progl", "progp",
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
