//! The code stream of CCSDS 121.0-B-3, for one choice of options.
//!
//! A block of samples becomes a coded data set (CDS), with the highest bit first:
//!
//! ```text
//! split k            ID = k + 1 | reference? | each residual ÷ 2ᵏ in unary | each one's low k bits
//! no compression     ID = 1…1   | reference? | each residual
//! second extension   ID = 0, 1  | reference? | each pair of residuals in unary
//! zero blocks        ID = 0, 0  | reference? | their number in unary
//! ```
//!
//! A number in unary, which the standard calls the fundamental sequence, is so many zeros and a one.

use crate::choice::choices;
use crate::cores::SampleType;

/// The blocks of a segment. A run of zero blocks ends with its segment, and a segment with its interval.
pub const SEGMENT: usize = 64;
/// The unary code for five or more zero blocks that fill the remainder of their segment. A smaller
/// code is a run's length less one, and a larger one its length.
pub const REMAINDER_OF_SEGMENT: usize = 4;
/// The decoders refuse a code of the second extension that is this large. A block in its shortest
/// option has none above 39.
pub const PAIR_CODES: usize = 128;

choices! {
    /// How `ccsds121` predicts a sample, before it codes the difference.
    pub enum Predictor {
        /// The sample before: the standard's unit delay.
        Delay = "delay",
        /// Twice the sample before, less the one before that. The standard does not have it.
        Linear = "linear",
        /// Nothing: the samples are coded as they are, with no reference samples.
        None = "none",
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub sample: SampleType,
    /// The samples of a block: the standard's J.
    pub block: usize,
    /// The blocks from one reference sample to the next.
    pub interval: usize,
    pub is_restricted: bool,
    pub predictor: Predictor,
    pub channels: usize,
    /// The stream is in a frame, where only the zeros that fill its last byte may follow it.
    pub is_framed: bool,
}

impl Format {
    /// The format for `sample`, with the other options at their defaults.
    pub fn of(sample: SampleType) -> Self {
        Self {
            sample,
            block: 16,
            interval: 128,
            is_restricted: false,
            predictor: Predictor::Delay,
            channels: 1,
            is_framed: true,
        }
    }

    pub fn id_bits(self) -> usize {
        match (self.sample.bits, self.is_restricted) {
            (..=2, true) => 1,
            (_, true) => 2,
            (..=8, _) => 3,
            (..=16, _) => 4,
            _ => 5,
        }
    }

    /// The ID of no compression.
    pub fn uncoded_id(self) -> usize {
        (1 << self.id_bits()) - 1
    }

    /// How many splits, from k = 0 on, have an ID and can be shorter than no compression.
    pub fn splits(self) -> usize {
        (self.uncoded_id() - 1).min(self.sample.bits - 1)
    }

    pub fn has_references(self) -> bool {
        self.predictor != Predictor::None
    }

    /// The samples of a group, which is a block of each channel.
    pub fn group(self) -> usize {
        self.block * self.channels
    }

    /// The most blocks of a segment.
    pub fn segment(self) -> usize {
        self.interval.min(SEGMENT)
    }

    /// The largest residual, which is also a mask of a sample's bits.
    pub fn largest(self) -> usize {
        (1 << self.sample.bits) - 1
    }

    pub fn top_bit(self) -> usize {
        1 << (self.sample.bits - 1)
    }

    /// Flipping this bit maps the samples, in their order, onto 0 to `largest`.
    pub fn sign_bit(self) -> usize {
        if self.sample.is_signed { self.top_bit() } else { 0 }
    }
}

/// The first code of the second extension for pairs with this sum. The second residual is added to it.
pub fn triangle(sum: usize) -> usize {
    sum * (sum + 1) / 2
}
