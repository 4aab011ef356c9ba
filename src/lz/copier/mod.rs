//! The back end of an LZ77 decoder: writes up to a beat in every cycle, of literals, of one copy, or
//! of both if it is built to mix them.
//!
//! ```text
//! phrases ─▶ steps ─▶ place ─▶ far RAM ─▶ fetched ─┬▶ rotate ─▶ written ─▶ beats
//!                                       near RAM ─╯     │         ╰─▶ far RAM
//!                                          ▲────────────╯
//! ```
//!
//! The last four beats have not reached the block RAM, so a RAM in LUTs keeps them.

mod mover;
mod splitter;

use crate::stream::SkidBuffer;
use crate::stream::prelude::*;
pub use mover::Mover;
pub use splitter::Splitter;

/// The bits that count a phrase's leading literals, in a copier that mixes. That costs a second rotator.
pub const MIXED: usize = 5;

record! {
    /// Up to `N` literals, a copy, or the end of a stream. `L` is [`MIXED`] or 0.
    pub struct Phrase<const N: usize, const L: usize> {
        pub literals: Bytes<N>,
        /// In a copier that mixes: the number of literals. A copy may follow them.
        pub leading: Bits<L>,
        /// The bytes of the literals and the copy together; zero with `end`.
        pub length: Bits<9>,
        /// The phrase has a copy. With `end`, in a copier that mixes, it means that the stream has
        /// failed.
        pub copies: bool,
        /// A copy's distance less one.
        pub offset: Bits<16>,
        pub end: bool,
    }
}

/// A copier for distances up to `window`. Each stream leaves as a packet, whose last beat is never
/// full.
pub fn copier<const N: usize, const L: usize>(window: usize) -> Pipeline<Phrase<N, L>, Beat<N>> {
    Pipeline::of("splitter", Splitter::default())
        .then("mover", Mover::new(window))
        .then("copy_skid", SkidBuffer::default())
}
