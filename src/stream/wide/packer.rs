//! Packs several codes a cycle into beats, the first bit lowest.
//!
//! ```text
//! codes ─▶ a tree that joins neighbours ─▶ FIFO ─▶ bit packer ─▶ beats
//! ```

use super::MOST_LANES;
use super::bit_packer::{BitPacker, Piece, WordsAsBeats};
use crate::hdl::{Delay, Latency, Reduce};
use crate::stream::prelude::*;
use crate::stream::{CreditGate, SkidBuffer};

record! {
    /// A code of at most `W` bits.
    pub struct Codeword<const W: usize> {
        /// Its bits, the first lowest, and zeros above them.
        pub bits: Bits<W>,
        /// How many it has; it may have none.
        pub length: Bits<10>,
    }
}

record! {
    /// `C` codes, the first in lane 0.
    pub struct Codes<const W: usize, const C: usize> {
        /// The codes.
        pub codes: Lanes<Codeword<W>, C>,
        /// They end their packet.
        pub last: bool,
        /// With `last`: the packet has failed.
        pub error: bool,
    }
}

/// Packs `C` codes of up to `W` bits a cycle into beats of `N` bytes, which are `B` bits, and fills
/// each packet's last byte with zeros. The codes of one cycle may have at most `B` bits together.
///
/// It takes codes in every cycle.
pub fn packer<const W: usize, const C: usize, const B: usize, const N: usize>()
-> Pipeline<Codes<W, C>, Beat<N>> {
    const {
        assert!(N <= MOST_LANES && B == 8 * N, "`B` is the bits of `N` bytes, and at most 512");
        assert!(W <= B, "a code must fit in a beat");
    }
    let joiner = CodeJoiner::<W, C, B>::new();
    let in_flight = joiner.tree.latency();
    Pipeline::of("gate", CreditGate::tight(Pipeline::of("joiner", joiner), in_flight))
        .then("packer", BitPacker::new(1))
        .then("beats", WordsAsBeats::default())
        .then("packed_skid", SkidBuffer::default())
}

/// A node of a tree that joins codes: the right one's bits follow the left one's.
#[block]
#[derive(LogicBlock, Default)]
pub struct Concatenation<const B: usize> {
    clock: Signal<In, Clock>,
    left: Signal<In, Codeword<B>>,
    right: Signal<In, Codeword<B>>,
    result: Signal<Out, Codeword<B>>,
    joined: Reg<Codeword<B>>,
}

node!([const B: usize] Concatenation<B>: Codeword<B>);

#[hdl]
impl<const B: usize> Logic for Concatenation<B> {
    fn update(&mut self) {
        wire_up!(self);
        self.joined.d.next.bits =
            self.left.val().bits | (self.right.val().bits << self.left.val().length);
        self.joined.d.next.length = self.left.val().length + self.right.val().length;
        self.result.next = self.joined.q.val();
    }
}

record! {
    struct Flags {
        valid: bool,
        last: bool,
        error: bool,
    }
}

/// Joins the codes of each beat into one. It cannot be stalled.
#[block]
#[derive(LogicBlock, Default)]
pub struct CodeJoiner<const W: usize, const C: usize, const B: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Codes<W, C>>,
    source: Source<Piece<B>>,
    tree: Reduce<Concatenation<B>, C>,
    flags: Delay<Flags>,
    /// A mask of the bits that a length can use, so that synthesis leaves out the others.
    length_mask: Setting<Bits<10>>,
}

stage!([const W: usize, const C: usize, const B: usize] CodeJoiner<W, C, B>: Codes<W, C> => Piece<B>);
inputs!([const W: usize, const C: usize, const B: usize] CodeJoiner<W, C, B>:
    clock, reset, sink.valid, sink.beat, source.ready);

impl<const W: usize, const C: usize, const B: usize> CodeJoiner<W, C, B> {
    pub fn new() -> Self {
        let (tree, length_mask) = (Reduce::default(), Setting::of((W + 1).next_power_of_two() - 1));
        Self { flags: Delay::beside(&tree).with_reset(), tree, length_mask, ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const C: usize, const B: usize> Logic for CodeJoiner<W, C, B> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        for i in 0..C {
            self.tree.lanes.next[i].bits = bit_cast::<B, W>(self.sink.beat.val().codes[i].bits);
            self.tree.lanes.next[i].length =
                self.sink.beat.val().codes[i].length & self.length_mask.val();
        }
        self.flags.advances.next = true;
        self.flags.data_in.next.valid = self.sink.valid.val();
        self.flags.data_in.next.last = self.sink.beat.val().last;
        self.flags.data_in.next.error = self.sink.beat.val().error;

        self.source.valid.next = self.flags.data_out.val().valid;
        self.source.beat.next.code = self.tree.result.val();
        self.source.beat.next.aligns = false;
        self.source.beat.next.user = 0.into();
        self.source.beat.next.last = self.flags.data_out.val().last;
        self.source.beat.next.error = self.flags.data_out.val().error;
    }
}
