//! The constants of RFC 1951, and the code in which this compressor gives a block's own lengths.

use std::sync::LazyLock;

/// The first distance symbol. The two alphabets are numbered as one: the literals, the end of the
/// block, the lengths, and then the distances.
pub const DISTANCES: usize = 288;
pub const END_OF_BLOCK: usize = 256;
/// The symbols that the format uses of each alphabet.
pub const LITERAL_SYMBOLS: usize = 286;
pub const DISTANCE_SYMBOLS: usize = 30;
pub const LONGEST_MATCH: usize = 258;

/// The order in which a header gives the lengths of the code of code lengths.
pub const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/// The lengths of that code, which is the same in every block. Fitting it to each block would save
/// a few bytes in thousands.
pub const HEADER_LENGTHS: [usize; 19] = [3, 6, 6, 6, 4, 4, 4, 4, 3, 3, 3, 4, 5, 7, 7, 0, 0, 4, 5];
/// The bits of a dynamic block's header after its first three, up to its code lengths.
pub const PREAMBLE_BITS: usize = 68;

/// Those bits. They declare 286 and 30 codes, and list 18 of `HEADER_LENGTHS`.
pub fn preamble() -> u128 {
    let lengths =
        ORDER[..18].iter().rfold(0, |bits, symbol| bits << 3 | HEADER_LENGTHS[*symbol] as u128);
    lengths << 14 | 14 << 10 | 29 << 5 | 29
}

pub fn fixed_length(symbol: usize) -> usize {
    match symbol {
        144..256 => 9,
        256..280 => 7,
        DISTANCES.. => 5,
        _ => 8,
    }
}

/// The number of extra bits after a symbol, and the least length or distance that it stands for.
pub fn extra(symbol: usize) -> (usize, usize) {
    match symbol {
        257..261 => (0, symbol - 254),
        261..285 => ((symbol - 261) / 4, ((4 + (symbol - 261) % 4) << ((symbol - 261) / 4)) + 3),
        285 => (0, LONGEST_MATCH),
        288..290 => (0, symbol - 287),
        290..318 => ((symbol - 290) / 2, ((2 + symbol % 2) << ((symbol - 290) / 2)) + 1),
        _ => (0, 0),
    }
}

/// Some bits, the first lowest, and their number.
pub type Code = (u32, u32);

pub fn total_bits(codes: &[Code]) -> usize {
    codes.iter().map(|code| code.1 as usize).sum()
}

/// Each symbol's canonical code.
pub fn codes(lengths: &[usize]) -> Vec<Code> {
    let (mut codes, mut start) = (vec![(0, 0); lengths.len()], 0_u32);
    for length in 1..16 {
        for symbol in (0..lengths.len()).filter(|symbol| lengths[*symbol] == length) {
            codes[symbol] = (start.reverse_bits(), length as u32);
            start = start.wrapping_add(1 << (32 - length));
        }
    }
    codes
}

/// The codes of a block of fixed codes, in both alphabets.
pub static FIXED_CODES: LazyLock<Vec<Code>> = LazyLock::new(|| {
    [0..DISTANCES, DISTANCES..320]
        .into_iter()
        .flat_map(|symbols| codes(&symbols.map(fixed_length).collect::<Vec<_>>()))
        .collect()
});
