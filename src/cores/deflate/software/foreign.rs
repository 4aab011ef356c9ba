//! Random gzip, zlib and deflate streams, with every kind of header, block and code.

use super::super::Deflate;
use super::super::format::{
    Code, DISTANCE_SYMBOLS, DISTANCES, END_OF_BLOCK, FIXED_CODES, LITERAL_SYMBOLS, LONGEST_MATCH,
    ORDER, codes,
};
use super::Summer;
use super::blocks::{DYNAMIC, FIXED, STORED, Symbol, symbols_of, write_stored, write_symbols};
use crate::Result;
use crate::cores::foreign::{Chooser, Matches};
use crate::stream::BitWriter;
use crate::stream::wide::Checksum;

/// The flags of a gzip header's optional fields.
const FHCRC: u8 = 2;
const FEXTRA: u8 = 4;
const FNAME: u8 = 8;
const FCOMMENT: u8 = 16;
/// An optional field has fewer bytes than this.
const FIELD: usize = 600;

/// A stream that stands for `length` bytes.
pub fn foreign_stream(core: Deflate, chooser: &mut Chooser, length: usize) -> Result<Vec<u8>> {
    let has_members = core.checksum == Checksum::Crc32 && chooser.one_in(3);
    let mut coded = Vec::new();
    for length in if has_members { chooser.parts(length, usize::MAX) } else { vec![length] } {
        coded.extend(match core.checksum {
            Checksum::Crc32 => gzip_header(core, chooser),
            Checksum::Adler32 => zlib_header(chooser).into(),
            Checksum::Nothing => Vec::new(),
        });
        let mut summer = Summer::new(core.checksum);
        summer.add(&write_blocks(core, chooser, length, BitWriter::new(&mut coded))?);
        coded.extend(summer.trailer());
        if has_members {
            coded.resize(coded.len() + chooser.random.skewed(16), 0);
        }
    }
    Ok(coded)
}

fn gzip_header(core: Deflate, chooser: &mut Chooser) -> Vec<u8> {
    let flags = chooser.random.below(32) as u8;
    let mut header = [&core.head()[..3], &[flags], &chooser.random.bytes(6, 256)].concat();
    if chooser.errs() {
        header[chooser.random.below(4)] ^= 1 << chooser.random.below(8);
    }
    if flags & FEXTRA != 0 {
        let field = chooser.noise(FIELD);
        header.extend((field.len() as u16).to_le_bytes().into_iter().chain(field));
    }
    for _ in [FNAME, FCOMMENT].into_iter().filter(|flag| flags & flag != 0) {
        header.extend(chooser.noise(FIELD).into_iter().filter(|byte| *byte != 0).chain([0]));
    }
    if flags & FHCRC != 0 {
        header.extend((crc32fast::hash(&header) as u16).to_le_bytes());
    }
    header
}

/// A header for the largest window and any level. The lowest five bits make it a multiple of 31.
fn zlib_header(chooser: &mut Chooser) -> [u8; 2] {
    let error = if chooser.errs() { 32 << chooser.random.below(11) } else { 0 };
    let header = (0x7800 | (chooser.random.below(4) as u16) << 6) ^ error;
    header.next_multiple_of(31).to_be_bytes()
}

/// Writes blocks that stand for `length` bytes, and returns those bytes.
fn write_blocks(
    core: Deflate,
    chooser: &mut Chooser,
    length: usize,
    mut bits: BitWriter,
) -> Result<Vec<u8>> {
    let (matches, mut plain) =
        (Matches { lengths: 3..=LONGEST_MATCH, window: core.window }, Vec::new());
    let lengths = chooser.parts(length, u16::MAX.into());
    for (index, length) in lengths.iter().enumerate() {
        let mut symbols = symbols_of(&chooser.tokens(&matches, &mut plain, 0, *length));
        // The longest match can be written in two ways.
        for symbol in symbols.iter_mut().filter(|symbol| symbol.0 == 285 && chooser.one_in(4)) {
            *symbol = (284, 31, 5);
        }
        let kind = [STORED, FIXED, DYNAMIC, DYNAMIC, DYNAMIC][chooser.random.below(5)];
        bits.put(kind | u32::from(index + 1 == lengths.len()), 3)?;
        match kind {
            STORED => write_stored(&plain[plain.len() - length..], &mut bits)?,
            FIXED => write_symbols(&symbols, &FIXED_CODES, true, &mut bits)?,
            _ => {
                let codes = write_tables(chooser, &symbols, &mut bits)?;
                write_symbols(&symbols, &codes, true, &mut bits)?;
            }
        }
    }
    bits.finish().map(|()| plain)
}

/// Writes a dynamic block's header, and returns its codes.
fn write_tables(
    chooser: &mut Chooser,
    symbols: &[Symbol],
    bits: &mut BitWriter,
) -> Result<Vec<Code>> {
    let mut is_used = vec![false; FIXED_CODES.len()];
    is_used[END_OF_BLOCK] = true;
    symbols.iter().for_each(|symbol| is_used[symbol.0] = true);
    let [literals, distances] =
        [(&is_used[..DISTANCES], LITERAL_SYMBOLS), (&is_used[DISTANCES..], DISTANCE_SYMBOLS)]
            .map(|(is_used, valid)| any_lengths(chooser, is_used, valid, 15));

    let spelling = any_spelling(chooser, &[&literals[..], &distances].concat());
    // Of the three codes, only this one must have two symbols.
    let is_used = |symbol: usize| symbol == 16 || spelling.iter().any(|it| it.0 == symbol);
    let ordered = any_lengths(chooser, &ORDER.map(is_used), ORDER.len(), 7);
    let mut lengths = [0; ORDER.len()];
    ORDER.iter().zip(&ordered).for_each(|(symbol, length)| lengths[*symbol] = *length);

    bits.put(literals.len() as u32 - 257, 5)?;
    bits.put(distances.len() as u32 - 1, 5)?;
    bits.put(ordered.len() as u32 - 4, 4)?;
    ordered.iter().try_for_each(|length| bits.put(*length as u32, 3))?;
    write_symbols(&spelling, &codes(&lengths), false, bits)?;
    let mut both = codes(&literals);
    both.resize(DISTANCES, (0, 0));
    Ok([both, codes(&distances)].concat())
}

/// The lengths of a complete code for the used symbols and some others of the first `valid`, with any
/// number of zeros after the last.
fn any_lengths(
    chooser: &mut Chooser,
    is_used: &[bool],
    valid: usize,
    longest: usize,
) -> Vec<usize> {
    let rarity = 1 << chooser.random.below(10);
    let has_code = |symbol: &usize| is_used[*symbol] || *symbol < valid && chooser.one_in(rarity);
    let symbols: Vec<usize> = (0..is_used.len()).filter(has_code).collect();
    let least = symbols.last().map_or(1, |last| last + 1);
    let count = match chooser.errs() {
        true => is_used.len(),
        false => least + chooser.random.skewed(valid.saturating_sub(least) + 1),
    };
    let mut lengths = vec![0; count];
    for (symbol, depth) in symbols.iter().zip(any_tree(chooser, symbols.len(), longest)) {
        lengths[*symbol] = depth;
    }
    if chooser.errs() {
        lengths[chooser.random.below(count)] = longest;
    }
    lengths
}

/// The depths of the leaves of a random binary tree, which has `count` leaves, but at least two.
fn any_tree(chooser: &mut Chooser, count: usize, deepest: usize) -> Vec<usize> {
    let (mut depths, is_lopsided) = (vec![1, 1], chooser.one_in(2));
    while depths.len() < count {
        let open: Vec<usize> = (0..depths.len()).rev().filter(|at| depths[*at] < deepest).collect();
        let random = &mut chooser.random;
        let leaf =
            open[if is_lopsided { random.skewed(open.len()) } else { random.below(open.len()) }];
        depths[leaf] += 1;
        depths.push(depths[leaf]);
    }
    // Sorted depths have runs for the header to shorten.
    if chooser.one_in(2) {
        depths.sort_unstable();
    }
    depths
}

/// Code lengths as a header's symbols: 16 repeats the length before, and 17 and 18 are runs of zeros.
fn any_spelling(chooser: &mut Chooser, lengths: &[usize]) -> Vec<Symbol> {
    let (mut spelling, mut at) = (Vec::new(), 0);
    while let Some(length) = lengths.get(at) {
        let run = lengths[at..].iter().take_while(|next| *next == length).count();
        let run = if chooser.one_in(4) { 1 + chooser.random.below(run) } else { run };
        let repeats = at > 0 && lengths[at - 1] == *length && (*length > 0 || chooser.one_in(4));
        let (symbol, count) = match run as u32 {
            run @ 3.. if repeats => ((16, run.min(6) - 3, 2), run.min(6)),
            run @ 11.. if *length == 0 => ((18, run.min(138) - 11, 7), run.min(138)),
            run @ 3.. if *length == 0 => ((17, run - 3, 3), run),
            _ => ((*length, 0, 0), 1),
        };
        spelling.push(symbol);
        at += count as usize;
    }
    spelling
}
