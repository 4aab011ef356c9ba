//! Reads the image files that people have, and tells their formats apart.

mod coe;
mod elf;
mod lexer;
mod list;
mod memory;
mod mif;
mod raw;
mod records;
mod words;

use std::borrow::Cow;
use std::io::Read;

use super::Image;
use crate::cores::choices;
use crate::error::During;
use crate::{Error, Result};
use lexer::{Dialect, Lexer};

const MOST_BITS: usize = 2048;
const MOST_WORDS: usize = 1 << 20;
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

/// The file in 8-bit characters, without a byte-order mark.
fn characters(bytes: &[u8]) -> Cow<'_, [u8]> {
    let narrowed = |unit: fn([u8; 2]) -> u16| {
        let units = bytes[2..].as_chunks().0.iter();
        Cow::from(units.map(|pair| unit(*pair).min(255) as u8).collect::<Vec<u8>>())
    };
    match bytes {
        [0xff, 0xfe, _, 0, ..] => narrowed(u16::from_le_bytes),
        [0xfe, 0xff, 0, _, ..] => narrowed(u16::from_be_bytes),
        _ => bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).into(),
    }
}

/// Without the zeros or the Ctrl-Z that may fill a text file's last block.
fn unpadded(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|byte| !b"\0\x1a".contains(byte)).map_or(0, |last| last + 1)]
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace())
}

/// What a text file starts as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Mif,
    Coe,
    IntelHex,
    SRecords,
    List,
}

impl Syntax {
    /// `None` if it starts as no image does.
    fn of(text: &[u8]) -> Option<Self> {
        if Lexer::new(text, Dialect::Mif).peek().is_some_and(|first| mif::is_keyword(&first)) {
            return Some(Self::Mif);
        }
        let mut tokens = Lexer::new(text, Dialect::List).filter(|token| !token.is("\""));
        let (first, second) = (tokens.next()?, tokens.next());
        let is_number_next = second.is_some_and(|second| second.is_in_base(16));
        match () {
            _ if coe::is_keyword(&first) => Some(Self::Coe),
            _ if records::is_s_record(&first) => Some(Self::SRecords),
            _ if first.is(":") && is_number_next => Some(Self::IntelHex),
            _ if (first.is("@") || first.is_in_base(16)) && is_number_next => Some(Self::List),
            _ => None,
        }
    }
}

/// The text of the file, or `None` if it is raw bytes. A file that starts as a text image is one,
/// so that a slip in it is refused, and not read as bytes.
fn text_of<'a>(characters: &'a [u8], hints: &Hints) -> Option<&'a [u8]> {
    /// So much text does not start raw bytes by chance.
    const CONVINCING: usize = 32;
    let text = unpadded(characters);
    let is_named_raw =
        hints.width.is_some() && ["bin", "raw"].contains(&&*hints.extension.to_ascii_lowercase());
    let is_plain = is_text(characters.strip_suffix(b"\x1a").unwrap_or(characters));
    let starts_as_text = is_plain
        || (is_text(text) && text.ends_with(b"\n") && text.len() > 4)
        || text.get(..CONVINCING).is_some_and(is_text);
    let syntax = starts_as_text.then(|| Syntax::of(text)).flatten();
    let is_taken_as_text = match hints.format {
        Some(Format::Binary) => false,
        Some(Format::Big | Format::Little) => {
            syntax.is_some_and(|syntax| syntax != Syntax::List || !is_named_raw)
        }
        Some(_) => true,
        None if is_named_raw => syntax.is_some() || (is_plain && list::read(text, hints).is_ok()),
        None => syntax.is_some() || is_plain,
    };
    is_taken_as_text.then_some(text)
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
        let image = match text_of(&characters(&bytes), hints) {
            Some(text) => read_text(text, hints)?,
            None => raw::read(&bytes, hints)?,
        };
        // In a file without addresses, a base is only a label.
        Ok(Self { base: image.base.or(hints.base), ..image })
    }
}
