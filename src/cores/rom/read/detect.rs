//! Tells text from raw bytes, and one kind of text from another.

use std::borrow::Cow;

use super::lexer::{Dialect, Lexer};
use super::{Format, Hints, coe, list, mif, records};

/// The file in 8-bit characters, without a byte-order mark.
pub fn characters(bytes: &[u8]) -> Cow<'_, [u8]> {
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

/// The text without the zeros or the Ctrl-Z that may fill a file's last block.
fn unpadded(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|byte| !b"\0\x1a".contains(byte)).map_or(0, |last| last + 1)]
}

pub fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace())
}

/// What a text file starts as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Mif,
    Coe,
    IntelHex,
    SRecords,
    List,
}

impl Syntax {
    /// The syntax of a text; `None` if it starts as no image does.
    pub fn of(text: &[u8]) -> Option<Self> {
        if Lexer::new(text, Dialect::Mif).peek().is_some_and(|first| mif::is_keyword(&first)) {
            return Some(Self::Mif);
        }
        let mut tokens = Lexer::new(text, Dialect::List).filter(|token| !token.is("\""));
        let (first, second) = (tokens.next()?, tokens.next());
        let is_number_next = second.is_some_and(|second| second.is_in_base(16));
        let is_record_next = second.is_some_and(|second| second.text.len() >= records::SHORTEST);
        match () {
            _ if coe::is_keyword(&first) => Some(Self::Coe),
            _ if records::starts_s_record(&first) => Some(Self::SRecords),
            _ if first.is(":") && (is_number_next || is_record_next) => Some(Self::IntelHex),
            _ if (first.is("@") || first.is_in_base(16)) && is_number_next => Some(Self::List),
            _ => None,
        }
    }
}

/// The text of the file, or `None` if it is raw bytes. A file that starts as a text image is one,
/// so that a slip in it is refused, and not read as bytes.
pub fn text_of<'a>(characters: &'a [u8], hints: &Hints) -> Option<&'a [u8]> {
    /// Raw bytes do not start with this much text by chance.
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
