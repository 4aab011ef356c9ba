//! A value of any width, as words of 64 bits.

use std::ops::Range;

use crate::graph::{WORD, mask};

/// The bits of each word of a value of `width` bits, the lowest first.
pub fn word_ranges(width: u32) -> impl Iterator<Item = Range<u32>> {
    (0..width).step_by(WORD as usize).map(move |low| low..width.min(low + WORD))
}

/// The bits of `words` up to their highest one.
#[inline]
pub fn significant_bits(words: &[u64]) -> u64 {
    let top = words.iter().rposition(|word| *word != 0);
    top.map_or(0, |at| at as u64 * u64::from(WORD) + u64::from(words[at].ilog2()) + 1)
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BitString {
    /// The words, the lowest first, with zeros above `width`.
    words: Vec<u64>,
    width: u32,
}

impl BitString {
    /// The low `width` bits of `words`, which may be too few.
    pub fn new(words: &[u64], width: u32) -> Self {
        let word = |(at, bits): (usize, Range<u32>)| {
            words.get(at).map_or(0, |word| word & mask(bits.len() as u32))
        };
        Self { words: word_ranges(width).enumerate().map(word).collect(), width }
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Adds the low `width` bits of `word` above the rest.
    pub fn push(&mut self, word: u64, width: u32) {
        let (word, at, used) =
            (word & mask(width), (self.width / WORD) as usize, self.width % WORD);
        self.width += width;
        self.words.resize(self.width.div_ceil(WORD) as usize, 0);
        let parts = [word << used, word.unbounded_shr(WORD - used)];
        self.words[at..].iter_mut().zip(parts).for_each(|(stored, part)| *stored |= part);
    }

    /// Adds `high` above the rest.
    pub fn append(&mut self, high: &Self) {
        for (word, bits) in high.words.iter().zip(word_ranges(high.width)) {
            self.push(*word, bits.len() as u32);
        }
    }

    /// At most a word of its bits, with zeros where it has none.
    pub fn get(&self, bits: Range<u32>) -> u64 {
        let word = |at: u32| u128::from(self.words.get(at as usize).copied().unwrap_or(0));
        let both = word(bits.start / WORD + 1) << WORD | word(bits.start / WORD);
        (both >> (bits.start % WORD)) as u64 & mask(bits.len() as u32)
    }

    /// Any of its bits, with zeros where it has none.
    pub fn slice(&self, bits: Range<u32>) -> Self {
        let width = bits.len() as u32;
        let word = |part: Range<u32>| self.get(bits.start + part.start..bits.start + part.end);
        Self { words: word_ranges(width).map(word).collect(), width }
    }
}
