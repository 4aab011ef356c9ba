//! Tail coders: from a core's symbols to bits, and back, at a symbol a cycle.

mod arithmetic;
mod classes;
mod elias;
mod fibonacci;
mod find_one;
mod fixed;
mod huffman;
pub mod software;

use crate::choice::{Choice, choices};
use crate::stream::prelude::*;
use crate::stream::{AlphabetGuard, Packer, SkidBuffer};
use classes::Classifier;
use elias::Shape;
pub use find_one::FindOne;

choices! {
    /// How a core's symbols become bits. `docs/format.md` defines each code.
    // A frame's header holds a coder's place in this list.
    pub enum Coder {
        /// Fixed-width codes.
        None = "none",
        /// Elias's gamma code.
        Gamma = "gamma",
        /// Elias's delta code.
        Delta = "delta",
        /// The Fibonacci code.
        Fibonacci = "fibonacci",
        /// A start-step-stop code that starts at 3 bits and steps by 1.
        Sss = "sss",
        /// Adaptive Huffman coding.
        Huffman = "huffman",
        /// Adaptive arithmetic coding.
        Arithmetic = "arithmetic",
    }
}

impl Coder {
    /// The name of the coder in the low four bits of a header's options; empty if there is none.
    pub(crate) fn name_in(options: u32) -> &'static str {
        Self::NAMES.get(options as usize & 15).copied().unwrap_or("")
    }
}

/// Symbol 0 starts a spelt word, whose symbols the adaptive coders model apart. The word ends
/// with its first symbol that is not a letter, or at its longest.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    pub first_letter: usize,
    pub last_letter: usize,
    pub longest: usize,
}

/// A coder for the symbols `0..alphabet`, of which there are at least two.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub coder: Coder,
    pub alphabet: usize,
    pub spelling: Option<Spelling>,
}

impl Tail {
    /// The most symbols of any coder but `none`, which takes 32,768.
    pub const MOST_SYMBOLS: usize = 5120;

    /// The bits of the longest code.
    pub fn longest(self) -> usize {
        match self.coder {
            Coder::None => self.alphabet.next_power_of_two().ilog2().max(8) as usize,
            Coder::Gamma | Coder::Delta | Coder::Sss => self.shape().longest(),
            Coder::Fibonacci => fibonacci::weights(self.alphabet).len() + 1,
            Coder::Huffman => {
                huffman::LONGEST.min(classes::count(self.alphabet) - 1)
                    + classes::widest(self.alphabet)
            }
            Coder::Arithmetic => arithmetic::LONGEST + classes::widest(self.alphabet),
        }
    }

    /// The most bytes that a packet has beyond its symbols' codes.
    pub fn closing_bytes(self) -> usize {
        match self.coder {
            // These write a class for the end, and the arithmetic coder then its last digits.
            Coder::Huffman => self.longest().div_ceil(8) + 1,
            Coder::Arithmetic => self.longest().div_ceil(8) + 6,
            _ => 1,
        }
    }

    /// The most cycles that its encoder or its decoder adds to a latency.
    pub fn latency(self) -> usize {
        if self.coder == Coder::Fibonacci { self.longest() + 4 } else { 16 }
    }

    pub fn encoder(self) -> Pipeline<Token<16>, Word> {
        let classes = || {
            Pipeline::of("classifier", Classifier::new(self))
                .then("class_skid", SkidBuffer::default())
        };
        let codes = match self.coder {
            Coder::None => Pipeline::of("coder", fixed::Encoder::new(self.longest())),
            Coder::Fibonacci => Pipeline::of("coder", fibonacci::Encoder::new(self.alphabet)),
            Coder::Gamma | Coder::Delta | Coder::Sss => {
                Pipeline::of("coder", elias::Encoder::new(self.shape()))
                    .then("code_skid", SkidBuffer::default())
            }
            Coder::Huffman => classes().join(huffman::encoder(self)),
            Coder::Arithmetic => return classes().join(arithmetic::encoder(self)),
        };
        codes.then("packer", Packer::default())
    }

    /// Fails a packet that holds a symbol outside the alphabet.
    pub fn decoder(self) -> Pipeline<Word, Token<16>> {
        let symbols = match self.coder {
            Coder::None => Pipeline::of("coder", fixed::Decoder::new(self.longest())),
            Coder::Gamma | Coder::Delta | Coder::Sss => {
                Pipeline::of("coder", elias::Decoder::new(self.shape()))
            }
            Coder::Fibonacci => {
                Pipeline::of("splitter", fibonacci::CodeSplitter::new(self.alphabet))
                    .then("coder", fibonacci::Decoder::new(self.alphabet))
            }
            Coder::Huffman => huffman::decoder(self),
            Coder::Arithmetic => Pipeline::of("coder", arithmetic::Decoder::new(self)),
        };
        symbols
            .then("symbol_skid", SkidBuffer::default())
            .then("symbol_guard", AlphabetGuard::new(self.alphabet))
    }

    fn shape(self) -> Shape {
        Shape::new(self.coder, self.alphabet)
    }

    fn contexts(self) -> usize {
        1 + usize::from(self.spelling.is_some())
    }
}
