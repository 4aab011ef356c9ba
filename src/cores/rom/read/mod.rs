//! Reads the image files that people have, and tells their formats apart.

mod lexer;
mod raw;
mod text;

use std::io::Read;

use super::Image;
use crate::cores::choices;
use crate::error::During;
use crate::{Error, Result};

const MOST_BITS: usize = 2048;
const MOST_WORDS: usize = 1 << 20;
/// The largest image as binary digits, with room for addresses and line ends.
const MOST_BYTES: u64 = (MOST_BITS as u64 + 64) << 20;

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
        /// Raw words of whole bytes, the highest first.
        Big = "big",
        /// Raw words of whole bytes, the lowest first.
        Little = "little",
    }
}

/// What the user knows of an image.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hints {
    /// The bits of a word. Raw files need it.
    pub width: Option<usize>,
    /// By default it is detected.
    pub format: Option<Format>,
    /// That of the file's name.
    pub extension: String,
}

fn check_size(width: usize, words: usize) -> Result<()> {
    match (width, words) {
        (_, 0) => Err(Error::Data("the image holds no words".into())),
        (1..=MOST_BITS, ..=MOST_WORDS) => Ok(()),
        (1..=MOST_BITS, _) => {
            Err(Error::Data(format!("the image has more than {MOST_WORDS} words")))
        }
        _ => Err(Error::Data(format!(
            "the image's words have {width} bits; from 1 to {MOST_BITS} are taken"
        ))),
    }
}

/// The file without a byte-order mark, in 8-bit characters; `None` if it is not text.
fn as_text(bytes: &[u8]) -> Option<std::borrow::Cow<'_, [u8]>> {
    let narrowed = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        units
            .as_chunks()
            .0
            .iter()
            .map(|pair| unit(*pair).min(255) as u8)
            .collect::<Vec<u8>>()
            .into()
    };
    let text: std::borrow::Cow<[u8]> = match bytes {
        [0xff, 0xfe, _, 0, ..] => narrowed(&bytes[2..], u16::from_le_bytes),
        [0xfe, 0xff, 0, _, ..] => narrowed(&bytes[2..], u16::from_be_bytes),
        _ => bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).into(),
    };
    // DOS may end a file with Ctrl-Z.
    let body = text.strip_suffix(b"\x1a").unwrap_or(&text);
    body.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace()).then_some(text)
}

impl Image {
    /// Reads up to 1,048,576 words. A file that is ragged or could mean two things is refused, with its line.
    pub fn read(input: impl Read, hints: &Hints) -> Result<Self> {
        if let Some(width) = hints.width.filter(|width| !(1..=MOST_BITS).contains(width)) {
            return Err(Error::Usage(format!(
                "the width must be from 1 to {MOST_BITS} bits, not {width}"
            )));
        }
        let mut bytes = Vec::new();
        if input.take(MOST_BYTES).read_to_end(&mut bytes).during("cannot read the image")? as u64
            == MOST_BYTES
        {
            return Err(Error::Data(format!(
                "the file is larger than any image of {MOST_WORDS} words of {MOST_BITS} bits"
            )));
        }
        let is_named_raw = hints.width.is_some()
            && ["bin", "raw"].contains(&&*hints.extension.to_ascii_lowercase());
        match (hints.format, as_text(&bytes)) {
            (Some(Format::Binary | Format::Big | Format::Little), _) | (None, None) => {
                raw::read(&bytes, hints)
            }
            (None, Some(text)) if is_named_raw => {
                text::read(&text, hints).or_else(|_| raw::read(&bytes, hints))
            }
            (_, Some(text)) => text::read(&text, hints),
            (Some(format), None) => Err(Error::Data(format!(
                "the image is not text, so it is not in the format `{format}`"
            ))),
        }
    }
}
