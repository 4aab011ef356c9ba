//! Adaptive arithmetic coding at a symbol a cycle, with no divider.
//!
//! The range is `scale` × 2¹⁶, with `scale` from 128 to 255. A symbol narrows it twice: to its
//! class's span, and then to one of the class's 2^`width` symbols. Each of those gets an equal part
//! of 128, and the lowest get theirs doubled until the `spare` above 128 is used (Stuiver and Moffat
//! 1998). A decoder undoes that with a shift and a subtraction.

mod carry;
mod decoder;
mod encoder;
mod model;
mod narrower;

use super::Tail;
use super::classes::Classed;
use crate::stream::SkidBuffer;
use crate::stream::prelude::*;
pub use decoder::Decoder;

/// The most bits that a class takes.
pub const LONGEST: usize = 16;

pub fn encoder(tail: Tail) -> Pipeline<Classed, Word> {
    Pipeline::of("lookup", encoder::Lookup::new(tail))
        .then("narrower", narrower::RangeNarrower::new())
        .then("narrower_skid", SkidBuffer::default())
        .then("low", encoder::LowRegister::default())
        .then("low_skid", SkidBuffer::default())
        .then("aligner", carry::DigitAligner::default())
        .then("aligner_skid", SkidBuffer::default())
        .then("accumulator", carry::WordAccumulator::default())
        .then("accumulator_skid", SkidBuffer::default())
        .then("resolver", carry::CarryResolver::default())
}

/// Turns a word end for end: the coder's numbers have their first bit highest, a stream lowest.
#[block]
#[derive(LogicBlock, Default)]
struct BitReverser {
    word: Signal<In, Bits<32>>,
    mirrored: Signal<Out, Bits<32>>,
}

#[hdl]
impl Logic for BitReverser {
    fn update(&mut self) {
        self.mirrored.next = 0.into();
        for i in 0..32 {
            self.mirrored.next =
                self.mirrored.val().replace_bit(31 - i, self.word.val().get_bit(i));
        }
    }
}
