//! Tail coders: from a core's symbols to bits, and back, at a symbol a cycle.

mod fibonacci;
mod first_one;
mod fixed;
pub mod software;

use crate::cores::choices;
use crate::stream::prelude::*;
use crate::stream::{Guard, Packer, Skid};

choices! {
    /// How a core's symbols become bits. `docs/format.md` defines each code.
    pub enum Coder {
        /// Fixed-width codes.
        None = "none",
        /// The Fibonacci code.
        Fibonacci = "fibonacci",
    }
}

impl Coder {
    /// Its number in a frame's header.
    pub(crate) fn number(self) -> u32 {
        match self {
            Self::None => 0,
            Self::Fibonacci => 3,
        }
    }
}

/// A coder for the symbols `0..alphabet`, at most 32,768.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub coder: Coder,
    pub alphabet: usize,
}

impl Tail {
    /// The bits of the longest code.
    pub fn longest(self) -> usize {
        match self.coder {
            Coder::None => self.alphabet.next_power_of_two().ilog2().max(8) as usize,
            Coder::Fibonacci => fibonacci::weights(self.alphabet).len() + 1,
        }
    }

    pub fn encoder(self) -> Pipeline<Token<16>, Word> {
        let codes = match self.coder {
            Coder::None => Pipeline::of("coder", fixed::Encoder::new(self.longest())),
            Coder::Fibonacci => Pipeline::of("coder", fibonacci::Encoder::new(self.alphabet)),
        };
        codes.then("packer", Packer::default())
    }

    /// Fails a packet that holds a symbol outside the alphabet.
    pub fn decoder(self) -> Pipeline<Word, Token<16>> {
        let symbols = match self.coder {
            Coder::None => Pipeline::of("coder", fixed::Decoder::new(self.longest())),
            Coder::Fibonacci => Pipeline::of("cutter", fibonacci::Cutter::new(self.alphabet))
                .then("coder", fibonacci::Decoder::new(self.alphabet)),
        };
        symbols.then("symbol_skid", Skid::default()).then("symbol_guard", Guard::new(self.alphabet))
    }
}
