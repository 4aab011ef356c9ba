//! Intel HEX and Motorola S-records.

use super::lexer::{Dialect, Lexer, Token};
use super::memory::{self, Piece};
use crate::{Error, Result};

/// The characters of the shortest record of either kind, without its colon.
pub const SHORTEST: usize = 10;
const SEGMENT: u64 = 1 << 16;

fn cut_short(missing: &str) -> Error {
    Error::Data(format!("the file is cut short: it has no {missing}"))
}

fn check_end(mut lexer: Lexer) -> Result<()> {
    lexer.next().map_or(Ok(()), |token| token.refuse("comes after the record that ends the file"))
}

pub fn intel_hex(text: &[u8]) -> Result<Vec<Piece>> {
    use ihex::Record;
    let (mut lexer, mut pieces) = (Lexer::new(text, Dialect::List), Vec::new());
    let (mut upper, mut is_segmented) = (0, false);
    while lexer.peek().is_some() {
        let token = lexer.mark(":").and_then(|()| lexer.expect("a record"))?;
        let record = format!(":{}", token.text.escape_ascii()).parse();
        match record
            .or_else(|why| token.refuse(format_args!("is not an Intel HEX record: {why}")))?
        {
            Record::Data { offset, value } => {
                if is_segmented && u64::from(offset) + value.len() as u64 > SEGMENT {
                    return token.refuse("would wrap around within its segment");
                }
                memory::add(&mut pieces, upper + u64::from(offset), &value, token.line);
            }
            Record::ExtendedSegmentAddress(segment) => {
                (upper, is_segmented) = (16 * u64::from(segment), true);
            }
            Record::ExtendedLinearAddress(high) => {
                (upper, is_segmented) = (SEGMENT * u64::from(high), false);
            }
            Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_) => {}
            Record::EndOfFile => return check_end(lexer).map(|()| pieces),
        }
    }
    Err(cut_short("end-of-file record"))
}

/// Whether it has an S-record's type, and is long enough for one.
pub fn starts_s_record(token: &Token) -> bool {
    matches!(token.text, [b'S' | b's', b'0'..=b'9', ..]) && token.text.len() >= SHORTEST
}

pub fn s_records(text: &[u8]) -> Result<Vec<Piece>> {
    use srec::Record;
    let (mut lexer, mut pieces) = (Lexer::new(text, Dialect::List), Vec::new());
    let (mut records, mut is_counted) = (0_u32, false);
    while let Some(token) = lexer.next() {
        let Some(record) = s_record(token)? else { continue };
        let (address, data) = match record {
            Record::S0(_) => continue,
            Record::S1(data) => (data.address.0.into(), data.data),
            Record::S2(data) => (data.address.0, data.data),
            Record::S3(data) => (data.address.0, data.data),
            Record::S5(srec::Count16(count)) if u32::from(count) == records => {
                is_counted = true;
                continue;
            }
            Record::S6(srec::Count24(count)) if count == records => {
                is_counted = true;
                continue;
            }
            Record::S5(_) | Record::S6(_) => {
                return token
                    .refuse(format_args!("counts other than the {records} records before it"));
            }
            Record::S7(_) | Record::S8(_) | Record::S9(_) => {
                return check_end(lexer).map(|()| pieces);
            }
        };
        memory::add(&mut pieces, address.into(), &data, token.line);
        (records, is_counted) = (records + 1, false);
    }
    if is_counted { Ok(pieces) } else { Err(cut_short("record that ends it or counts the others")) }
}

/// Reads one S-record; `None` for a header, which `srec` would insist is UTF-8. `srec` does not
/// check a record's length either.
fn s_record(token: Token) -> Result<Option<srec::Record>> {
    let text = token.text.escape_ascii().to_string().to_ascii_uppercase();
    let count = text.get(2..4).and_then(|count| usize::from_str_radix(count, 16).ok());
    if !starts_s_record(&token) || count.is_none_or(|count| text.len() != 4 + 2 * count) {
        return token.refuse("is not an S-record of the length that it states");
    } else if text.starts_with("S0") {
        return Ok(None);
    }
    text.parse().map(Some).or_else(|why| token.refuse(format_args!("is not an S-record: {why}")))
}
