//! Adaptive arithmetic coding at a symbol a cycle, with no divider.

mod carry;
mod decoder;
mod encoder;
mod interval;
mod model;

use super::Tail;
use super::classes::Classed;
use crate::stream::{Pipeline, Skid, Word};
pub use decoder::Decoder;

/// The most bits that a class takes.
pub const LONGEST: usize = 16;

pub fn encoder(tail: Tail) -> Pipeline<Classed, Word> {
    Pipeline::of("lookup", encoder::Lookup::new(tail))
        .then("lookup_skid", Skid::default())
        .then("range", encoder::Range::new())
        .then("range_skid", Skid::default())
        .then("low", encoder::Low::default())
        .then("low_skid", Skid::default())
        .then("gatherer", carry::Gatherer::default())
        .then("gatherer_skid", Skid::default())
        .then("resolver", carry::Resolver::default())
}
