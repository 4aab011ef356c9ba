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
mod scaler;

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
