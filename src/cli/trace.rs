//! `systole trace`.

use std::io::Read;
use std::ops::Range;
use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};
use systole::{Core, Direction, Error, Outputs, Result};

use super::Outcome;
use super::arguments::{Force, Half};
use super::files::{Input, Output};

/// More than any trace takes, so that the library is the one to refuse a long input.
const MOST_READ: u64 = 1 << 20;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    half: Half,
    /// A short packet; with `--decode`, as the core compresses it. `-` is standard input
    input: PathBuf,
    /// With `--decode`: the input is not compressed yet, so do that first
    #[arg(long, requires = "decode")]
    plain: bool,
    /// The letters that stand for the symbols 0, 1, 2 and so on, in the input and in the trace
    #[arg(long, value_name = "LETTERS", value_parser = alphabet)]
    alphabet: Option<String>,
    /// The cells that the table shows, counted from 0 [default: all, or 12 of more than 32]
    #[arg(long, value_name = "FIRST-LAST", value_parser = cells, conflicts_with = "html")]
    cells: Option<Range<usize>>,
    /// Write a page that draws the array and steps through the cycles, and print no table
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub force: Force,
}

fn alphabet(text: &str) -> std::result::Result<String, String> {
    let letters: Vec<char> = text.chars().collect();
    match letters.iter().enumerate().find(|(at, letter)| letters[..*at].contains(letter)) {
        Some((_, letter)) => Err(format!("it has {letter:?} twice")),
        None if !(1..=256).contains(&letters.len()) => Err("it needs 1 to 256 letters".into()),
        None => Ok(text.into()),
    }
}

fn cells(text: &str) -> std::result::Result<Range<usize>, std::num::ParseIntError> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    Ok(first.parse()?..last.parse::<usize>()?.saturating_add(1))
}

/// The symbols that `text` spells. An editor's byte-order mark and last line ends are no letters.
fn symbols(text: Vec<u8>, alphabet: &str) -> Result<Vec<u8>> {
    let text = String::from_utf8(text).map_err(|error| {
        Error::Data(format!("with `--alphabet` the input is UTF-8 text: {error}"))
    })?;
    let is_spare = |letter: char| letter.is_whitespace() && !alphabet.contains(letter);
    let symbol = |letter: char| {
        alphabet.chars().position(|known| known == letter).map(|place| place as u8).ok_or_else(
            || {
                Error::Data(format!(
                    "the input has {letter:?}, which is not in the alphabet {alphabet:?}"
                ))
            },
        )
    };
    text.trim_start_matches('\u{feff}').trim_matches(is_spare).chars().map(symbol).collect()
}

pub fn trace(arguments: &Arguments, json: bool, outputs: &mut Outputs) -> Result<Outcome> {
    let (core, direction) = (arguments.half.core.parse::<Core>()?, arguments.half.direction());
    let mut bytes = Vec::new();
    let mut input = Input::open(&arguments.input, outputs)?.take(MOST_READ);
    let page = Output::create(arguments.html.as_deref(), outputs)?;
    let action = format!("cannot read {}", arguments.input.display());
    input.read_to_end(&mut bytes).map_err(|source| Error::Io { action, source })?;
    let is_plain = direction == Direction::Encode || arguments.plain;
    if let Some(alphabet) = arguments.alphabet.as_deref().filter(|_| is_plain) {
        bytes = symbols(bytes, alphabet)?;
    }
    if arguments.plain {
        core.compress(&std::mem::take(&mut bytes)[..], &mut bytes)?;
    }
    let alphabet = arguments.alphabet.as_deref().unwrap_or_default();
    let trace = core.trace(direction, &bytes[..])?.with_alphabet(alphabet);

    let text = match &arguments.html {
        Some(path) => {
            page.finish_with(trace.html().as_bytes())?;
            format!("Wrote {} cycles to {}\n", trace.cycles(), path.display())
        }
        None if json => String::new(),
        None => trace.table(arguments.cells.clone())?,
    };
    // The list of all cells in all cycles is large, so it is built only for `--json`.
    let cycles = (0..trace.cycles()).filter(|_| json).map(|cycle| json!(trace.cells(cycle)));
    let mut report = json!({ "core": core.to_string(), "output": trace.output() });
    report["cycles"] = Value::from_iter(cycles);
    Ok(Outcome::new(report, text))
}
