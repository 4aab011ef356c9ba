//! The canned codes: one dynamic table, made in advance, for text in blocks that are too short to
//! have their own codes or to pay for them.
//!
//! Its lengths minimise the bits of the header and the symbols together, on packets of 300 to 2,500
//! bytes of English prose, source code, HTML, JSON and logs. That favours runs of one length, which
//! keep the header short. Every symbol has a code.

use std::iter::repeat_n;
use std::sync::LazyLock;

use super::format::{Code, DISTANCE_SYMBOLS, LITERAL_SYMBOLS, ORDER, codes};

/// Each alphabet's code lengths, as pairs of a length and the number of symbols in a row that have
/// it.
#[rustfmt::skip]
const LITERAL_RUNS: &[(usize, usize)] = &[
    // Control characters, of which NUL, tab, LF and CR are common.
    (7, 1), (13, 8), (7, 1), (6, 1), (13, 2), (7, 1), (13, 18),
    // From the space to the backtick.
    (4, 1), (9, 11), (7, 7), (9, 46),
    // From `a` to `y`.
    (5, 4), (4, 1), (6, 3), (5, 1), (7, 2), (5, 5), (9, 1), (5, 4), (7, 4),
    // The other bytes, the end of the block, and a match of three bytes.
    (13, 136),
    // Longer matches.
    (7, 1), (5, 1), (6, 1), (7, 6), (9, 7), (13, 12),
];
const DISTANCE_RUNS: &[(usize, usize)] = &[(6, 7), (4, 13), (7, 10)];

/// The lengths of the code in which the header writes those lengths.
const HEADER_LENGTHS: [usize; 19] = [0, 0, 0, 0, 4, 4, 4, 3, 0, 4, 0, 0, 0, 3, 0, 0, 1, 0, 0];
/// How many of `HEADER_LENGTHS` the header lists, in `ORDER`.
const LISTED: usize = 15;
/// The symbol that repeats the length before it 3 to 6 times.
const REPEAT: usize = 16;

/// The codes of both alphabets.
pub static CANNED_CODES: LazyLock<Vec<Code>> = LazyLock::new(|| {
    let [literals, distances] = [LITERAL_RUNS, DISTANCE_RUNS]
        .map(|runs| codes(&Vec::from_iter(runs.iter().flat_map(|run| repeat_n(run.0, run.1)))));
    [literals, vec![(0, 0); 2], distances].concat()
});

/// A block's header, after its first three bits.
pub static CANNED_HEADER: LazyLock<Vec<Code>> = LazyLock::new(|| {
    let length_codes = codes(&HEADER_LENGTHS);
    let mut header = vec![
        (LITERAL_SYMBOLS as u32 - 257, 5),
        (DISTANCE_SYMBOLS as u32 - 1, 5),
        (LISTED as u32 - 4, 4),
    ];
    header.extend(ORDER[..LISTED].iter().map(|symbol| (HEADER_LENGTHS[*symbol] as u32, 3)));
    for (length, symbols) in LITERAL_RUNS.iter().chain(DISTANCE_RUNS) {
        header.push(length_codes[*length]);
        for repeats in vec![length_codes[*length]; symbols - 1].chunks(6) {
            match repeats.len() as u32 {
                count @ 3.. => header.extend([length_codes[REPEAT], (count - 3, 2)]),
                _ => header.extend(repeats),
            }
        }
    }
    header
});
