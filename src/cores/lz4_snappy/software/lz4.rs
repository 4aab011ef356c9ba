//! LZ4's block and frames, in software.

use xxhash_rust::xxh32::xxh32;

use super::super::format::{
    BLOCK_CHECKSUM_BIT, CONTENT_CHECKSUM_BIT, CONTENT_SIZE_BIT, DICTIONARY_BIT, INDEPENDENT_BIT,
    LEGACY_BLOCK, LEGACY_BOUND, LEGACY_MAGIC, LZ4_MAGIC, RESERVED_BIT, SKIPPABLE_MAGIC, STORED,
    VERSION_BIT, largest_block,
};
use super::super::{End, Lz4OrSnappy};
use super::Sequence;
use super::decoder::Decoder;
use crate::Result;
use crate::lz::SHORTEST;

/// A length of at least this much does not fit in a token, and goes on in further bytes.
const FULL_NIBBLE: usize = 15;
/// The most literals of one run that the hardware counts.
const LONGEST_RUN: u64 = 1 << 32;

pub fn frame_header(core: Lz4OrSnappy) -> Vec<u8> {
    let flags = 1 << VERSION_BIT
        | u8::from(!core.is_linked) << INDEPENDENT_BIT
        | u8::from(core.has_checksum) << CONTENT_CHECKSUM_BIT;
    // The declared size must hold a block that has grown, too.
    let (per_byte, per_block) = core.expansion();
    let bound = (core.block as f64 * per_byte) as usize + per_block;
    let code = (4..7).find(|code| largest_block(*code) >= bound).unwrap_or(7);
    let descriptor = [flags, code << 4];
    [&LZ4_MAGIC.to_le_bytes()[..], &descriptor, &[header_checksum(&descriptor)]].concat()
}

pub(super) fn header_checksum(descriptor: &[u8]) -> u8 {
    (xxh32(descriptor, 0) >> 8) as u8
}

fn write_length(length: usize, coded: &mut Vec<u8>) {
    if let Some(rest) = length.checked_sub(FULL_NIBBLE) {
        coded.extend(std::iter::repeat_n(255, rest / 255));
        coded.push((rest % 255) as u8);
    }
}

pub(super) fn write_block(sequences: &[Sequence], coded: &mut Vec<u8>) {
    for Sequence { literals, length, distance } in sequences {
        let beyond_shortest = length.saturating_sub(SHORTEST);
        coded.push((literals.len().min(FULL_NIBBLE) << 4 | beyond_shortest.min(FULL_NIBBLE)) as u8);
        write_length(literals.len(), coded);
        coded.extend_from_slice(literals);
        if *length > 0 {
            coded.extend((*distance as u16).to_le_bytes());
            write_length(beyond_shortest, coded);
        }
    }
}

pub(super) fn write_framed(block: &[u8], sequences: &[Sequence], coded: &mut Vec<u8>) {
    let mut body = Vec::new();
    if sequences.len() == 1 {
        coded.extend((block.len() as u32 | STORED).to_le_bytes());
        return coded.extend_from_slice(block);
    }
    write_block(sequences, &mut body);
    coded.extend((body.len() as u32).to_le_bytes());
    coded.extend(body);
}

pub(super) fn write_trailer(checksum: Option<u32>, coded: &mut Vec<u8>) {
    coded.extend([0].into_iter().chain(checksum).flat_map(u32::to_le_bytes));
}

pub(super) fn decode(decoder: &mut Decoder) -> Result<()> {
    if decoder.core.is_raw {
        return read_block(decoder, u64::MAX);
    }
    let (mut magic, mut has_frame) = (decoder.word()?, false);
    loop {
        let mut next_magic = None;
        match magic {
            LZ4_MAGIC => read_frame(decoder)?,
            LEGACY_MAGIC => next_magic = read_legacy_frame(decoder)?,
            _ if magic & !15 == SKIPPABLE_MAGIC => {
                decoder.number(4).and_then(|size| decoder.skip(size))?;
            }
            _ if has_frame => return Err(decoder.trailing(4)),
            _ => return Err(decoder.not_this_format(magic)),
        }
        has_frame |= magic & !15 != SKIPPABLE_MAGIC;
        if has_frame && decoder.core.end == End::Stream {
            return Ok(());
        }
        while next_magic.is_none() {
            match decoder.peek()? {
                None => return Ok(()),
                Some(0) => decoder.skip(1)?,
                Some(_) => next_magic = Some(read_next_magic(decoder)?),
            }
        }
        magic = next_magic.unwrap_or_default();
    }
}

/// Reads up to four bytes as a number, and says how many there were.
fn read_up_to_a_word(decoder: &mut Decoder) -> Result<(u32, u64)> {
    let (mut word, mut count) = (0, 0);
    while count < 4 && decoder.peek()?.is_some() {
        word |= u32::from(decoder.byte()?) << (8 * count);
        count += 1;
    }
    Ok((word, count))
}

fn read_next_magic(decoder: &mut Decoder) -> Result<u32> {
    match read_up_to_a_word(decoder)? {
        (magic, 4) => Ok(magic),
        (_, count) => Err(decoder.trailing(count)),
    }
}

/// Returns the flags, the largest block and the content size.
fn read_descriptor(decoder: &mut Decoder) -> Result<(u8, usize, Option<u64>)> {
    let (flags, sizes) = (decoder.byte()?, decoder.byte()?);
    if flags >> VERSION_BIT != 1 {
        return Err(decoder.fault("unreadable", format!("it has version {}", flags >> VERSION_BIT)));
    } else if flags >> DICTIONARY_BIT & 1 == 1 {
        return Err(decoder.fault("unreadable", "it needs a dictionary"));
    } else if flags >> RESERVED_BIT & 1 == 1 || sizes & 0xcf != 0x40 {
        return Err(decoder.damaged("its header has a reserved bit or block size"));
    }
    let size = (flags >> CONTENT_SIZE_BIT & 1 == 1).then(|| decoder.number(8)).transpose()?;
    let descriptor: Vec<u8> =
        [flags, sizes].into_iter().chain(size.into_iter().flat_map(u64::to_le_bytes)).collect();
    if decoder.byte()? != header_checksum(&descriptor) && decoder.core.has_checksum {
        return Err(decoder.damaged("the checksum of its header is wrong"));
    }
    Ok((flags, largest_block(sizes >> 4), size))
}

fn read_frame(decoder: &mut Decoder) -> Result<()> {
    let (flags, largest, content_size) = read_descriptor(decoder)?;
    let (has, checks) = (|bit: usize| flags >> bit & 1 == 1, decoder.core.has_checksum);
    while let header @ 1.. = decoder.word()? {
        let size = u64::from(header & !STORED);
        if size > largest as u64 {
            return Err(decoder.damaged(format!("a block has {size} bytes, of at most {largest}")));
        } else if has(INDEPENDENT_BIT) {
            decoder.behind = 0;
        }
        let hash = decoder.block(size, checks && has(BLOCK_CHECKSUM_BIT), |decoder| {
            match header & STORED {
                0 => read_block(decoder, largest as u64),
                _ => decoder.literals(size),
            }
        })?;
        if has(BLOCK_CHECKSUM_BIT) {
            let said = decoder.word()?;
            hash.map_or(Ok(()), |found| decoder.check("a block", said, found))?;
        }
    }
    let sums = decoder.finish()?;
    if has(CONTENT_CHECKSUM_BIT) {
        let said = decoder.word()?;
        if checks {
            decoder.check("its content", said, sums.xxhash.digest())?;
        }
    }
    match content_size.filter(|said| *said != sums.length) {
        Some(said) => {
            Err(decoder
                .damaged(format!("its size is {said} bytes, but it decodes to {}", sums.length)))
        }
        None => Ok(()),
    }
}

/// The frame ends at any word that is no block's size. That word is returned if it should be a
/// magic number.
fn read_legacy_frame(decoder: &mut Decoder) -> Result<Option<u32>> {
    loop {
        let length = decoder.length();
        let next_magic = match read_up_to_a_word(decoder)? {
            (0, _) => None,
            (_, ..4) => return Err(decoder.cut_short()),
            // A Linux kernel's image ends with its length. No block may follow a short one.
            (word, _) if word == length as u32 && !length.is_multiple_of(LEGACY_BLOCK as u64) => {
                None
            }
            (word, _) if word as usize > LEGACY_BOUND => Some(word),
            (size, _) => {
                decoder.behind = 0;
                decoder.block(size.into(), false, |decoder| {
                    read_block(decoder, LEGACY_BLOCK as u64)
                })?;
                continue;
            }
        };
        return decoder.finish().map(|_| next_magic);
    }
}

#[inline]
fn read_length(decoder: &mut Decoder, nibble: u8) -> Result<u64> {
    let (mut length, mut goes_on) = (u64::from(nibble), usize::from(nibble) == FULL_NIBBLE);
    while goes_on {
        let byte = decoder.byte()?;
        (length, goes_on) = (length + u64::from(byte), byte == 255);
    }
    Ok(length)
}

/// Decodes a block of at most `largest` bytes.
fn read_block(decoder: &mut Decoder, largest: u64) -> Result<()> {
    let mut room = largest;
    let mut fit = |decoder: &Decoder, length: u64| {
        let too_long = || decoder.damaged(format!("a block decodes to more than {largest} bytes"));
        room.checked_sub(length).map(|left| room = left).ok_or_else(too_long)
    };
    loop {
        let token = decoder.byte()?;
        let literals = read_length(decoder, token >> 4)?;
        if literals > LONGEST_RUN {
            return Err(decoder.fault("unreadable", "a run of literals is longer than 4 GiB"));
        }
        fit(decoder, literals)?;
        decoder.literals(literals)?;
        if decoder.is_at_block_end()? {
            return Ok(());
        }
        let distance = decoder.number(2)?;
        let length = read_length(decoder, token & 15)? + SHORTEST as u64;
        fit(decoder, length)?;
        decoder.copy(distance, length)?;
    }
}
