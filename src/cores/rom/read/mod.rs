//! Reads the image files that people have.

mod coe;
mod detect;
mod elf;
mod lexer;
mod list;
mod memory;
mod mif;
mod raw;
mod records;
mod words;

use std::io::Read;

use super::Image;
use crate::choice::choices;
use crate::{Error, Result};
use detect::{Syntax, characters, is_text, text_of};
use lexer::{Dialect, Lexer};
use systole_base::error::During;

pub(super) const MOST_BITS: usize = 2048;
pub(super) const MOST_WORDS: usize = 1 << 20;
/// The bits of all words together: 16 MiB. Time and memory follow them.
pub(super) const MOST_IMAGE_BITS: usize = 1 << 27;
/// Room for the largest image as binary digits, and for an ELF file's debugging information.
const MOST_BYTES: u64 = 1 << 29;

choices! {
    /// How an image is written. The first six are the names that OpenASIP's `generatebits` gives them.
    pub enum Format {
        /// Binary digits, as `$readmemb` reads them.
        Ascii = "ascii",
        /// Binary digits in quotes, between commas.
        Array = "array",
        /// Hexadecimal digits, as `$readmemh` reads them.
        Hex = "hex",
        /// Intel's memory initialization file.
        Mif = "mif",
        /// AMD's coefficient file.
        Coe = "coe",
        /// Raw bits with no gap between words, the highest first.
        Binary = "binary",
        /// Words of whole bytes, the highest first: raw, or in ELF, Intel HEX, S-records or Verilog hex.
        Big = "big",
        /// The same, the lowest first.
        Little = "little",
    }
}

/// What the user knows of an image.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hints {
    /// The bits of a word. Files of bytes need it.
    pub width: Option<usize>,
    /// By default it is detected.
    pub format: Option<Format>,
    /// That of the file's name.
    pub extension: String,
    /// The file's address for the first word; by default it is found.
    pub base: Option<u64>,
    /// The sections to take from an ELF file; by default its code, and the data near it.
    pub sections: Vec<String>,
}

impl Hints {
    fn byte_order(&self) -> Option<Format> {
        self.format.filter(|format| matches!(format, Format::Big | Format::Little))
    }
}

fn most_words(width: usize) -> u64 {
    MOST_WORDS.min(MOST_IMAGE_BITS / width.max(1)) as u64
}

fn too_many_words(width: usize) -> Error {
    Error::Data(format!(
        "the image has more than {} words of {width} bits; the limits are {MOST_WORDS} words, and {MOST_IMAGE_BITS} bits in all",
        most_words(width)
    ))
}

/// Returns `words`, if an image may have so many.
fn check_size(width: usize, words: u64) -> Result<usize> {
    match (width, words) {
        (_, 0) => Err(Error::Data("the image holds no words".into())),
        (1..=MOST_BITS, _) if words <= most_words(width) => Ok(words as usize),
        (1..=MOST_BITS, _) => Err(too_many_words(width)),
        _ => Err(Error::Data(format!(
            "the image's words have {width} bits; from 1 to {MOST_BITS} are taken"
        ))),
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn read_text(text: &[u8], hints: &Hints) -> Result<Image> {
    let order = hints.byte_order();
    match (hints.format, Syntax::of(text)) {
        (Some(Format::Mif), _) | (None, Some(Syntax::Mif)) => mif::read(text, hints),
        (Some(Format::Coe), _) | (None, Some(Syntax::Coe)) => coe::read(text, hints),
        (_, Some(Syntax::IntelHex)) => {
            memory::image(&records::intel_hex(text)?, "Intel HEX", order, hints)
        }
        (_, Some(Syntax::SRecords)) => {
            memory::image(&records::s_records(text)?, "S-records", order, hints)
        }
        (Some(format), Some(Syntax::Mif | Syntax::Coe)) => Err(Error::Usage(format!(
            "the image is a MIF or a COE file, so it is not in the format `{format}`"
        ))),
        _ => {
            Lexer::new(text, Dialect::List).expect("a word")?;
            order.map_or_else(
                || list::read(text, hints),
                |order| list::read_bytes(text, order, hints),
            )
        }
    }
}

impl Image {
    /// Reads up to 1,048,576 words, and 16 MiB in all. A file that is ragged or could mean two
    /// things is refused, with its line. What had to be filled in or left out is in [`notes`](Self::notes).
    pub fn read(input: impl Read, hints: &Hints) -> Result<Self> {
        if let Some(width) = hints.width.filter(|width| !(1..=MOST_BITS).contains(width)) {
            return Err(Error::Usage(format!(
                "the width must be from 1 to {MOST_BITS} bits, not {width}"
            )));
        }
        let mut bytes = Vec::new();
        input.take(MOST_BYTES + 1).read_to_end(&mut bytes).during("cannot read the image")?;
        if bytes.len() as u64 > MOST_BYTES {
            return Err(Error::Data(format!("the file is larger than {} MiB", MOST_BYTES >> 20)));
        }
        if bytes.starts_with(elf::MAGIC) && hints.format == hints.byte_order() {
            return elf::read(&bytes, hints);
        } else if !hints.sections.is_empty() {
            return Err(Error::Usage("only an ELF file has sections to choose".into()));
        }
        let characters = characters(&bytes);
        let text = text_of(&characters, hints);
        let mut image =
            text.map_or_else(|| raw::read(&bytes, hints), |text| read_text(text, hints))?;
        if text.is_none() && bytes.len() > 8 && bytes.is_ascii() && is_text(&bytes) {
            image
                .notes
                .push("The file is text, and its characters were taken as raw bytes.".into());
        }
        // In a file without addresses, a base is only a label.
        Ok(Self { base: image.base.or(hints.base), ..image })
    }
}
