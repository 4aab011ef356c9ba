//! No module imports one that is above it. Cargo enforces that among the crates; this is for `src`.

use std::fs;
use std::path::{Path, PathBuf};

/// From the lowest up, each with what the crate's root re-exports of it.
const LAYERS: [(&str, &[&str]); 8] = [
    ("stream", &[]),
    ("trace", &["Trace"]),
    ("dma", &[]),
    ("coders", &["Coder"]),
    ("lz", &[]),
    ("cores", &["Core", "CoreBuilder", "Direction", "catalogue", "rom"]),
    ("flow", &["Board", "Check", "Device", "Package", "Synthesis", "explore", "lint", "verify"]),
    ("tables", &[]),
];

fn sources(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| if path.is_dir() { sources(&path) } else { vec![path] };
    entries
        .flat_map(within)
        .filter(|path| path.extension().is_some_and(|kind| kind == "rs"))
        .collect()
}

fn layer(name: &str) -> Vec<(PathBuf, String)> {
    let code = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        (
            path,
            text.lines()
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect::<Vec<_>>()
                .join("\n"),
        )
    };
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name))
        .into_iter()
        .map(code)
        .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && character != '_')
}

/// The names that follow `crate::`.
fn imports(code: &str) -> Vec<&str> {
    let paths = code.split("crate::").skip(1);
    paths
        .flat_map(|path| match path.strip_prefix('{') {
            Some(list) => words(list.split('}').next().unwrap()).collect::<Vec<_>>(),
            None => words(path).take(1).collect(),
        })
        .collect()
}

#[test]
fn no_import_runs_upward() {
    assert_eq!(
        imports("use crate::cores::Facts; use crate::{Core,Error};"),
        ["cores", "Core", "Error"]
    );
    for (level, (name, _)) in LAYERS.iter().enumerate() {
        for (path, code) in layer(name) {
            for import in imports(&code) {
                let is_above = LAYERS[level + 1..]
                    .iter()
                    .any(|(above, items)| *above == import || items.contains(&import));
                assert!(!is_above, "{} imports {import}", path.display());
            }
            assert!(
                *name == "flow" || !code.contains("systole_base::tool"),
                "{} runs a tool",
                path.display()
            );
        }
    }
}

#[test]
fn the_flow_names_no_core() {
    for (path, code) in layer("flow") {
        // A method of `Option` has the name of a core.
        let code = code.replace(".transpose()", "");
        for info in systole::catalogue() {
            assert!(
                !words(&code).any(|word| word == info.name),
                "{} names {}",
                path.display(),
                info.name
            );
        }
    }
}
