//! Snappy's block and framing format, in software.

use super::super::End;
use super::super::format::{
    CRC_MASK, LARGEST_CHUNK, LONGEST_IN_TAG, LONGEST_NEAR_COPY, NEAR, STREAM_IDENTIFIER,
};
use super::Sequence;
use super::decoder::Decoder;
use crate::Result;

/// The types of chunk.
const COMPRESSED: u8 = 0;
const STORED: u8 = 1;
pub(super) const FIRST_SKIPPABLE: u8 = 0x80;
const IDENTIFIER: u8 = STREAM_IDENTIFIER[0];

fn masked(crc: u32) -> u32 {
    crc.rotate_right(15).wrapping_add(CRC_MASK)
}

pub(super) fn write_varint(mut number: usize, coded: &mut Vec<u8>) {
    while number >= 0x80 {
        coded.push(number as u8 | 0x80);
        number >>= 7;
    }
    coded.push(number as u8);
}

/// Writes the shortest form that has at least `least_bytes` of length after its tag.
pub(super) fn write_literals(literals: &[u8], least_bytes: usize, coded: &mut Vec<u8>) {
    match literals.len().checked_sub(1) {
        None => {}
        Some(last @ ..LONGEST_IN_TAG) if least_bytes == 0 => coded.push((last << 2) as u8),
        Some(last) => {
            let bytes = least_bytes.max((last | 1).ilog2() as usize / 8 + 1);
            coded.push(((LONGEST_IN_TAG + bytes - 1) << 2) as u8);
            coded.extend(&last.to_le_bytes()[..bytes]);
        }
    }
    coded.extend_from_slice(literals);
}

/// Writes the shortest form that has at least `least_bytes` of offset after its tag.
pub(super) fn write_copy(length: usize, distance: usize, least_bytes: usize, coded: &mut Vec<u8>) {
    let (offset, tag) = ((distance as u32).to_le_bytes(), (length as u8 - 1) << 2);
    match least_bytes {
        ..=1 if (4..=LONGEST_NEAR_COPY).contains(&length) && distance < NEAR => {
            coded.extend([offset[1] << 5 | (length as u8 - 4) << 2 | 1, offset[0]]);
        }
        ..=2 if distance < 1 << 16 => coded.extend([tag | 2, offset[0], offset[1]]),
        _ => coded.extend([tag | 3].into_iter().chain(offset)),
    }
}

/// Writes a block that decodes to `length` bytes.
pub(super) fn write_block(length: usize, sequences: &[Sequence], coded: &mut Vec<u8>) {
    write_varint(length, coded);
    for &Sequence { literals, length, distance } in sequences {
        write_literals(literals, 0, coded);
        if length > 0 {
            write_copy(length, distance, 1, coded);
        }
    }
}

pub(super) fn write_chunk(kind: u8, body: &[u8], coded: &mut Vec<u8>) {
    coded.extend(((body.len() as u32) << 8 | u32::from(kind)).to_le_bytes());
    coded.extend_from_slice(body);
}

/// Writes `block` as a compressed chunk, or without one `plain` as a stored chunk.
pub(super) fn write_data_chunk(plain: &[u8], block: Option<&[u8]>, coded: &mut Vec<u8>) {
    let (kind, data) = block.map_or((STORED, plain), |block| (COMPRESSED, block));
    write_chunk(kind, &[&masked(crc32c::crc32c(plain)).to_le_bytes(), data].concat(), coded);
}

pub(super) fn write_framed(plain: &[u8], sequences: &[Sequence], coded: &mut Vec<u8>) {
    if sequences.len() == 1 {
        return write_data_chunk(plain, None, coded);
    }
    let mut block = Vec::new();
    write_block(plain.len(), sequences, &mut block);
    write_data_chunk(plain, Some(&block), coded);
}

pub(super) fn decode(decoder: &mut Decoder) -> Result<()> {
    if decoder.core.is_raw {
        return read_block(decoder, u32::MAX.into());
    }
    match decoder.word()? {
        header if header.to_le_bytes() == STREAM_IDENTIFIER[..4] => read_identifier(decoder, 6)?,
        other => return Err(decoder.not_this_format(other)),
    }
    while let Some(kind) = decoder.peek()? {
        // The next stream starts with this byte, and so does erased flash.
        if kind == IDENTIFIER && decoder.core.end == End::Stream {
            break;
        }
        let size = decoder.number(4)? >> 8;
        match kind {
            COMPRESSED | STORED => read_chunk(decoder, kind, size)?,
            IDENTIFIER => read_identifier(decoder, size)?,
            FIRST_SKIPPABLE.. => decoder.skip(size)?,
            _ => return Err(decoder.fault("unreadable", format!("a chunk has the type {kind}"))),
        }
    }
    Ok(())
}

fn read_identifier(decoder: &mut Decoder, size: u64) -> Result<()> {
    if size != 6 || decoder.number(6)?.to_le_bytes()[..6] != STREAM_IDENTIFIER[4..] {
        return Err(decoder.damaged("its identifier is not `sNaPpY`"));
    }
    Ok(())
}

fn read_chunk(decoder: &mut Decoder, kind: u8, size: u64) -> Result<()> {
    let largest = LARGEST_CHUNK as u64;
    let Some(size) = size.checked_sub(4).filter(|size| kind == COMPRESSED || *size <= largest)
    else {
        return Err(decoder.damaged(format!("a chunk cannot have {size} bytes")));
    };
    let said = decoder.word()?;
    decoder.block(size, false, |decoder| match kind {
        STORED => decoder.literals(size),
        _ => read_block(decoder, largest),
    })?;
    let found = masked(decoder.finish()?.crc);
    decoder.check("a chunk", said, found)
}

fn read_varint(decoder: &mut Decoder) -> Result<u64> {
    let mut number = 0;
    for place in 0..5 {
        let byte = decoder.byte()?;
        number |= u64::from(byte & 0x7f) << (7 * place);
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(decoder.damaged("a block's length has more than five bytes"))
}

/// Decodes a block of at most `largest` bytes.
fn read_block(decoder: &mut Decoder, largest: u64) -> Result<()> {
    let said = read_varint(decoder)?;
    if said > largest {
        return Err(decoder.damaged(format!("a block's length is {said}, of at most {largest}")));
    }
    let mut left = said;
    while left > 0 {
        if decoder.is_at_block_end()? {
            let why = format!("a block's length is {said}, but it decodes to {}", said - left);
            return Err(decoder.fault("damaged or cut short", why));
        }
        let tag = u64::from(decoder.byte()?);
        let (length, distance) = match (tag & 3, tag as usize >> 2) {
            (0, ..LONGEST_IN_TAG) => ((tag >> 2) + 1, None),
            (0, code) => (decoder.number(code + 1 - LONGEST_IN_TAG)? + 1, None),
            (1, _) => ((tag >> 2 & 7) + 4, Some(tag >> 5 << 8 | decoder.number(1)?)),
            (2, _) => ((tag >> 2) + 1, Some(decoder.number(2)?)),
            _ => ((tag >> 2) + 1, Some(decoder.number(4)?)),
        };
        let too_long =
            || decoder.damaged(format!("a block decodes to more than its length, {said}"));
        left = left.checked_sub(length).ok_or_else(too_long)?;
        match distance {
            None => decoder.literals(length)?,
            Some(distance) => decoder.copy(distance, length)?,
        }
    }
    let is_raw = decoder.core.is_raw;
    if (is_raw && decoder.core.end == End::Stream) || decoder.is_at_block_end()? {
        Ok(())
    } else if is_raw {
        Err(decoder.trailing(0))
    } else {
        Err(decoder.damaged(format!("a block goes on after its {said} bytes")))
    }
}
