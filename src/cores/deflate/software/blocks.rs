//! A block's codes, and the choice of its kind.

use super::super::canned::{CANNED_CODES, CANNED_HEADER};
use super::super::format::{
    Code, DISTANCE_SYMBOLS, DISTANCES, END_OF_BLOCK, FIXED_CODES, HEADER_LENGTHS, LITERAL_SYMBOLS,
    LONGEST_MATCH, PREAMBLE_BITS, codes, preamble, total_bits,
};
use crate::Result;
use crate::lz::software::Token;
use crate::stream::BitWriter;

/// The start of a block of fixed codes that is not the final one.
pub const FIXED: u32 = 0b010;
pub const DYNAMIC: u32 = 0b100;
pub const STORED: u32 = 0b000;

/// A symbol, its extra bits, and their number.
pub type Symbol = (usize, u32, u32);

/// The symbol for `value`, which is a length less 3 or a distance less 1. The symbol stands for the
/// highest bit and the `kept` bits below it; the rest are extra bits.
fn class(first: usize, value: usize, kept: u32) -> Symbol {
    let width = (value | 1).ilog2().saturating_sub(kept);
    (first + ((width as usize) << kept) + (value >> width), value as u32 % (1 << width), width)
}

pub fn symbols_of(tokens: &[Token]) -> Vec<Symbol> {
    let mut symbols = Vec::with_capacity(2 * tokens.len());
    for token in tokens {
        match *token {
            Token::Literal(byte) => symbols.push((byte.into(), 0, 0)),
            Token::Match { length, distance } => symbols.extend([
                if length == LONGEST_MATCH { (285, 0, 0) } else { class(257, length - 3, 2) },
                class(DISTANCES, distance - 1, 1),
            ]),
        }
    }
    symbols
}

/// The lengths of a complete code. The counts add up to at most 2¹⁴, and two or more are not zero.
///
/// Each count is rounded down to a power of two. What their sum then lacks of the next power of two
/// goes to the counts that lost most.
fn lengths(counts: &[usize]) -> Vec<usize> {
    let used = counts.iter().filter(|count| **count > 0);
    let mut weights: Vec<(usize, usize)> =
        used.map(|count| (1 << count.ilog2(), (count << 3 >> count.ilog2()) % 8)).collect();
    let sum: usize = weights.iter().map(|weight| weight.0).sum();
    let (mut slack, mut is_doubled) = (sum.next_power_of_two() - sum, [false; 8]);
    for eighth in (0..8).rev() {
        let together: usize =
            weights.iter().filter(|weight| weight.1 == eighth).map(|weight| weight.0).sum();
        is_doubled[eighth] = together <= slack;
        slack -= if is_doubled[eighth] { together } else { 0 };
    }
    for (weight, eighth) in &mut weights {
        if is_doubled[*eighth] {
            *weight *= 2;
        } else if *weight <= slack {
            (slack, *weight) = (slack - *weight, *weight * 2);
        }
    }
    let mut lengths = weights.iter().map(|(weight, _)| {
        let exponent = (slack + weight).ilog2();
        slack = slack + weight - (1 << exponent);
        (sum.next_power_of_two().ilog2() - exponent) as usize
    });
    counts.iter().map(|count| if *count > 0 { lengths.next().unwrap_or(0) } else { 0 }).collect()
}

/// One alphabet's lengths, coded as in a header. Only runs of zeros are shortened.
fn spelled(lengths: &[usize]) -> Vec<Code> {
    let (codes, mut bits) = (codes(&HEADER_LENGTHS), Vec::new());
    for run in lengths.chunk_by(|a, b| a + b == 0).flat_map(|run| run.chunks(138)) {
        match run.len() as u32 {
            11.. => bits.extend([codes[18], (run.len() as u32 - 11, 7)]),
            3.. => bits.extend([codes[17], (run.len() as u32 - 3, 3)]),
            _ => bits.extend(run.iter().map(|length| codes[*length])),
        }
    }
    bits
}

pub fn write_symbols(
    symbols: &[Symbol],
    codes: &[Code],
    ends: bool,
    bits: &mut BitWriter,
) -> Result<()> {
    symbols.iter().chain(ends.then_some(&(END_OF_BLOCK, 0, 0))).try_for_each(
        |(symbol, extra, width)| {
            let (code, length) = codes[*symbol];
            bits.put(code | extra << length, length + width)
        },
    )
}

/// Writes a stored block, after its first three bits.
pub fn write_stored(block: &[u8], bits: &mut BitWriter) -> Result<()> {
    bits.align()?;
    bits.put(!(block.len() as u32) << 16 | block.len() as u32, 32)?;
    block.iter().try_for_each(|byte| bits.put((*byte).into(), 8))
}

/// Writes more of the packet's only block, which has fixed codes.
pub fn write_fixed(tokens: &[Token], is_final: bool, bits: &mut BitWriter) -> Result<()> {
    write_symbols(&symbols_of(tokens), &FIXED_CODES, is_final, bits)
}

/// A block's own codes, and their header.
fn own_codes(mut counts: [usize; DISTANCES + DISTANCE_SYMBOLS]) -> (Vec<Code>, Vec<Code>) {
    counts[DISTANCES..][..2].iter_mut().for_each(|count| *count = 1.max(*count));
    let [literals, distances] = [&counts[..LITERAL_SYMBOLS], &counts[DISTANCES..]].map(lengths);
    let start = (0..PREAMBLE_BITS).map(|bit| ((preamble() >> bit) as u32 & 1, 1));
    (
        [codes(&literals), vec![(0, 0); 2], codes(&distances)].concat(),
        start.chain(spelled(&literals)).chain(spelled(&distances)).collect(),
    )
}

/// Writes the smallest kind of block. Only a long one may have its own codes.
pub fn write_best(
    block: &[u8],
    tokens: &[Token],
    is_final: bool,
    is_long: bool,
    bits: &mut BitWriter,
) -> Result<()> {
    let (symbols, mut counts) = (symbols_of(tokens), [0; DISTANCES + DISTANCE_SYMBOLS]);
    counts[END_OF_BLOCK] = 1;
    symbols.iter().for_each(|symbol| counts[symbol.0] += 1);
    let extra_bits: usize = symbols.iter().map(|symbol| symbol.2 as usize).sum();
    let own = is_long.then(|| own_codes(counts));

    // Each kind has a block type, codes and a header. Of equal sizes, the first wins.
    let mut kinds: Vec<(u32, &[Code], &[Code])> = vec![
        (FIXED, &FIXED_CODES, &[]),
        (STORED, &[], &[]),
        (DYNAMIC, &CANNED_CODES, &CANNED_HEADER),
    ];
    kinds.extend(own.iter().map(|(codes, header)| (DYNAMIC, &codes[..], &header[..])));
    kinds.sort_by_cached_key(|(kind, codes, header)| {
        let coded: usize =
            counts.iter().zip(*codes).map(|(count, code)| count * code.1 as usize).sum();
        match *kind {
            STORED => 40 + 8 * block.len(),
            _ => 3 + total_bits(header) + coded + extra_bits,
        }
    });
    let (kind, codes, header) = kinds[0];

    bits.put(kind | u32::from(is_final), 3)?;
    if kind == STORED {
        return write_stored(block, bits);
    }
    header.iter().try_for_each(|(code, length)| bits.put(*code, *length))?;
    write_symbols(&symbols, codes, true, bits)
}
