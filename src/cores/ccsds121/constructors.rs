//! The family's constructor, and the options that only it has.

use super::Predictor;
use crate::{Core, CoreBuilder};

impl Core {
    /// CCSDS 121, the adaptive Rice coder for samples.
    pub fn ccsds121() -> CoreBuilder {
        CoreBuilder::new("ccsds121")
    }
}

impl CoreBuilder {
    /// The bits of a sample, from 1 to 32.
    pub fn bits(self, bits: usize) -> Self {
        self.with("bits", bits)
    }

    /// Whether samples are in two's complement.
    pub fn signed(self, is_on: bool) -> Self {
        self.with("signed", if is_on { "on" } else { "off" })
    }

    /// The blocks from one reference sample to the next.
    pub fn interval(self, blocks: usize) -> Self {
        self.with("interval", blocks)
    }

    /// Whether samples of up to 4 bits have the restricted set of code options.
    pub fn restricted_codes(self, are_restricted: bool) -> Self {
        self.with("codes", if are_restricted { "restricted" } else { "basic" })
    }

    /// What a sample is predicted from.
    pub fn predictor(self, predictor: Predictor) -> Self {
        self.with("predictor", predictor)
    }

    /// The channels whose samples take turns.
    pub fn channels(self, channels: usize) -> Self {
        self.with("channels", channels)
    }
}
