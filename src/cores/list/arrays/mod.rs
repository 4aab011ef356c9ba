//! The arrays. Each takes accesses and gives them back complete, in order, and never stalls.

mod bubble;
mod cascade;
mod indexed;
mod lookahead;
mod relay;
mod rule;
mod swapper;
pub mod trace;
mod transposer;
mod tree;
mod xnet;

use super::access::Access;
use super::growing::EntryCounter;
use super::shape::{Architecture, ListDecoder, Policy, Shape};
use crate::Direction;
use crate::stream::Pipeline;
use tree::round_trip;

pub type Array<const W: usize, const R: usize> = Pipeline<Access<W, R>, Access<W, R>>;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Cascade,
    Transposer,
    Bubble,
    Indexed,
    IndexedOnTrees,
    Swapper,
    Lookahead,
    Xnet,
}

fn kind(shape: Shape, direction: Direction) -> Kind {
    let is_indexed = direction == Direction::Decode && shape.decoder == ListDecoder::Indexed;
    match (shape.architecture, shape.policy) {
        (Architecture::Linear, _) if is_indexed => Kind::Indexed,
        (Architecture::Linear, Policy::MoveToFront) => Kind::Cascade,
        (Architecture::Linear, Policy::Transpose) => Kind::Transposer,
        (Architecture::Linear, _) => Kind::Bubble,
        (Architecture::Tree, _) if is_indexed => Kind::IndexedOnTrees,
        (Architecture::Tree, Policy::Transpose) if !shape.grows => Kind::Swapper,
        (Architecture::Tree, _) => Kind::Lookahead,
        (Architecture::Xnet, _) => Kind::Xnet,
    }
}

/// The array that `shape` describes. From a growing list's encoder, a new symbol comes back
/// `Seeking`, ranked just past the end.
pub fn array<const W: usize, const R: usize>(shape: Shape, direction: Direction) -> Array<W, R> {
    let (decodes, kind) = (direction == Direction::Decode, kind(shape, direction));
    let array = match kind {
        // This keeps them from being compiled for whole words.
        Kind::Bubble | Kind::Indexed | Kind::IndexedOnTrees | Kind::Swapper if const { W != R } => {
            unreachable!("a list of whole words grows, which the options refuse for these")
        }
        Kind::Cascade if decodes => Pipeline::of("array", cascade::Decoder::new(shape.size)),
        Kind::Cascade => Pipeline::of("array", cascade::Encoder::new(shape.size, shape.grows)),
        Kind::Transposer => Pipeline::of("array", transposer::Transposer::new(shape, decodes)),
        Kind::Bubble => Pipeline::of("array", bubble::Bubble::new(shape, decodes)),
        Kind::Indexed => Pipeline::of("array", indexed::Linear::new(shape)),
        Kind::IndexedOnTrees => Pipeline::of("array", indexed::OnTrees::new(shape)),
        Kind::Swapper => Pipeline::of("array", swapper::Swapper::new(shape.size, decodes)),
        Kind::Lookahead if decodes => Pipeline::of("array", lookahead::Decoder::new(shape)),
        Kind::Lookahead => Pipeline::of("array", lookahead::Encoder::new(shape)),
        Kind::Xnet => Pipeline::of("array", xnet::Xnet::new(shape, decodes)),
    };
    match kind {
        // A list of hashes has its dictionary for a translator.
        Kind::Indexed | Kind::IndexedOnTrees if shape.holds_bytes => {
            array.then("translator", indexed::Translator::new(0..shape.size))
        }
        _ if shape.grows && !decodes => array.then("entry_counter", EntryCounter::new(shape.size)),
        _ => array,
    }
}

pub struct Timing {
    /// The cycles from one access to the next.
    pub interval: usize,
    /// The cycles that an access takes, not counting a translator's.
    pub latency: usize,
    pub description: String,
}

impl Timing {
    pub fn in_flight(&self) -> usize {
        self.latency.div_ceil(self.interval) + 1
    }
}

pub fn timing(shape: Shape, direction: Direction) -> Timing {
    let (size, pairs, trip) = (shape.size, shape.size.div_ceil(2), round_trip(shape.size));
    let (decodes, side) = (direction == Direction::Decode, shape.size.isqrt());
    let (interval, latency, description) = match kind(shape, direction) {
        Kind::Cascade if !decodes => (1, size, format!("a linear array of {size} cells")),
        Kind::Cascade | Kind::Bubble => {
            (1, pairs, format!("a linear array of {pairs} cells of two entries"))
        }
        Kind::Transposer => {
            (2, size, format!("a linear array of {size} cells, fed on every other cycle"))
        }
        Kind::Indexed => {
            (1, size, format!("a linear array of {size} cells, each with one symbol's place"))
        }
        Kind::IndexedOnTrees | Kind::Swapper => {
            (1, trip, format!("{size} leaves between two trees"))
        }
        Kind::Lookahead => {
            (1, 2 * trip, format!("{size} leaves between two trees, and {trip} correcting cells"))
        }
        Kind::Xnet if shape.policy == Policy::MoveToFront && !decodes => {
            (2, 2 * size, format!("a {side} × {side} Xnet, two phases a step"))
        }
        Kind::Xnet => (
            8,
            4 * size,
            format!("a {side} × {side} Xnet, four phases a step, fed on every other step"),
        ),
    };
    Timing { interval, latency, description }
}
