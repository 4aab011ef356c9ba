//! LZ77 in software: at each token, the longest match and then the nearest.

use std::io::{BufRead, Write};

use super::search::Search;
use super::{Lz77, longest};
use crate::coders::software::{Reader, Writer};
use crate::stream::{BitReader, BitWriter, History, each_chunk};
use crate::{Coder, Result};

/// The distance less one, the length, and the next byte.
pub type Token = [usize; 3];

impl Lz77 {
    /// The fields of a token that has been read as one number of `token_bits`.
    pub fn split_token(self, token: u32) -> Token {
        let ([offset_bits, length_bits], token) = (self.widths(), token as usize);
        let rest = token >> offset_bits;
        [token % (1 << offset_bits), rest % (1 << length_bits), rest >> length_bits]
    }
}

fn each_token(
    core: Lz77,
    input: &mut dyn BufRead,
    mut visit: impl FnMut(Token) -> Result<()>,
) -> Result<()> {
    let mut search = Search::new(core.window);
    let mut advance = |chunk: &[u8], reserve: usize| {
        search.extend(chunk);
        std::iter::from_fn(|| search.token(reserve)).try_for_each(&mut visit)
    };
    each_chunk(input, |chunk| advance(chunk, longest(core.window)))?;
    advance(&[], 0)
}

pub fn encode(core: Lz77, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    if core.coder == Coder::None {
        let (mut bits, [offset_bits, length_bits]) = (BitWriter::new(output), core.widths());
        let token_bits = core.token_bits() as u32;
        each_token(core, input, |[offset, length, next]| {
            bits.put(((next << length_bits | length) << offset_bits | offset) as u32, token_bits)
        })?;
        return bits.finish();
    }
    let (mut writer, [literals, offsets]) = (Writer::new(core.tail(), output), core.firsts());
    each_token(core, input, |[offset, length, next]| {
        let symbols = [length.wrapping_sub(2), offsets + offset, literals + next];
        symbols[2 - length.min(2)..].iter().try_for_each(|symbol| writer.put(*symbol))
    })?;
    writer.finish()
}

const TOO_FAR: &str = "a match starts before the packet, or beyond the window";

pub fn decode(core: Lz77, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut history = History::new(output, core.window);
    match core.coder {
        Coder::None => decode_fields(core, &mut BitReader::new(input), &mut history),
        _ => decode_symbols(core, &mut Reader::new(core.tail(), input), &mut history),
    }
}

fn decode_fields(core: Lz77, bits: &mut BitReader, history: &mut History) -> Result<()> {
    while let Some(token) = bits.get(core.token_bits() as u32)? {
        let [offset, length, next] = core.split_token(token);
        match length {
            0 if offset > 0 => return Err(bits.damaged("a token has an offset and no length")),
            1.. if !history.reaches(offset + 1) => return Err(bits.damaged(TOO_FAR)),
            _ => history.copy(offset + 1, length)?,
        }
        history.push(next as u8)?;
    }
    bits.finish()
}

fn decode_symbols(core: Lz77, reader: &mut Reader, history: &mut History) -> Result<()> {
    let [literals, offsets] = core.firsts();
    while let Some(first) = reader.get()? {
        let (length, mut symbol) =
            if first < literals { (first + 2, reader.get()?) } else { (1, Some(first)) };
        if let Some(offset) = symbol.and_then(|symbol| symbol.checked_sub(offsets)) {
            if !history.reaches(offset + 1) {
                return Err(reader.damaged(TOO_FAR));
            }
            history.copy(offset + 1, length)?;
            symbol = reader.get()?;
        } else if length > 1 {
            return Err(reader.damaged("a length has no offset"));
        }
        let literal = symbol.filter(|symbol| (literals..offsets).contains(symbol));
        history.push(
            (literal.ok_or_else(|| reader.damaged("a token has no next byte"))? - literals) as u8,
        )?;
    }
    Ok(())
}
