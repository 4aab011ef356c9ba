//! Packs several codes a cycle into beats, the first bit lowest.
//!
//! ```text
//! codes ─▶ a tree that joins neighbours ─▶ FIFO ─▶ [ pending bits ] ─▶ beats
//! ```

use super::MOST_LANES;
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
/// It takes codes in every cycle, but for one more cycle at the end of some packets.
pub fn packer<const W: usize, const C: usize, const B: usize, const N: usize>()
-> Pipeline<Codes<W, C>, Beat<N>> {
    const {
        assert!(N <= MOST_LANES && B == 8 * N, "`B` is the bits of `N` bytes, and at most 512");
        assert!(W <= B, "a code must fit in a beat");
    }
    let joiner = CodeJoiner::<W, C, B>::new();
    let in_flight = joiner.tree.latency();
    Pipeline::of("gate", CreditGate::tight(Pipeline::of("joiner", joiner), in_flight))
        .then("packer", BitPacker::default())
        .then("packed_skid", SkidBuffer::default())
}

/// A node of a tree that joins codes: the right one's bits follow the left one's.
#[block]
#[derive(LogicBlock, Default)]
struct Concatenation<const B: usize> {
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
struct CodeJoiner<const W: usize, const C: usize, const B: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Codes<W, C>>,
    source: Source<Codes<B, 1>>,
    tree: Reduce<Concatenation<B>, C>,
    flags: Delay<Flags>,
    /// Has the bits that a length can use, so that synthesis leaves out the others.
    length_mask: Setting<Bits<10>>,
}

stage!([const W: usize, const C: usize, const B: usize] CodeJoiner<W, C, B>: Codes<W, C> => Codes<B, 1>);

impl<const W: usize, const C: usize, const B: usize> CodeJoiner<W, C, B> {
    fn new() -> Self {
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
        self.source.beat.next.codes[0] = self.tree.result.val();
        self.source.beat.next.last = self.flags.data_out.val().last;
        self.source.beat.next.error = self.flags.data_out.val().error;
    }
}

/// Adds a code a cycle to the bits that are pending, and gives a beat whenever they fill one.
#[block]
#[derive(LogicBlock, Default)]
struct BitPacker<const B: usize, const N: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Codes<B, 1>>,
    source: Source<Beat<N>>,
    pending: Reg<Bits<B>>,
    /// The bits in `pending`, which are fewer than a beat's.
    count: Reg<Bits<11>>,
    /// The packet's last code has overfilled a beat, and the rest is to follow.
    is_flushing: Reg<bool>,
    /// The code at its place; what does not fit comes round to the bottom.
    rotated: Signal<Local, Bits<B>>,
    is_free: Signal<Local, Bits<B>>,
    filled: Signal<Local, Bits<B>>,
    total: Signal<Local, Bits<11>>,
    overflows: Signal<Local, bool>,
}

stage!([const B: usize, const N: usize] BitPacker<B, N>: Codes<B, 1> => Beat<N>);

#[hdl]
impl<const B: usize, const N: usize> Logic for BitPacker<B, N> {
    fn update(&mut self) {
        wire_up!(self);
        self.rotated.next = self.sink.beat.val().codes[0].bits.rotate_left(self.count.q.val());
        self.is_free.next = !bits::<B>(0) << self.count.q.val();
        self.filled.next = self.pending.q.val();
        self.total.next = self.count.q.val();
        if !self.is_flushing.q.val() {
            self.filled.next = self.pending.q.val() | (self.rotated.val() & self.is_free.val());
            self.total.next =
                self.count.q.val() + bit_cast::<11, 10>(self.sink.beat.val().codes[0].length);
        }
        self.overflows.next = self.total.val() > B.to_bits::<11>();

        self.source.beat.next.data = bits_as::<Bytes<N>>(self.filled.val());
        self.source.beat.next.last = self.sink.beat.val().last && !self.overflows.val();
        self.source.beat.next.error = self.sink.beat.val().error;
        self.source.beat.next.count = N.to_bits();
        if !self.overflows.val() {
            self.source.beat.next.count = bit_cast::<7, 11>((self.total.val() + 7) >> 3);
        }
        self.source.valid.next = self.sink.valid.val()
            && (self.sink.beat.val().last || self.total.val() >= B.to_bits::<11>());
        self.sink.ready.next = self.source.ready.val()
            && !(self.sink.valid.val() && self.sink.beat.val().last && self.overflows.val());

        if self.sink.valid.val() && self.source.ready.val() {
            self.is_flushing.d.next = !self.sink.ready.val();
            self.pending.d.next = self.filled.val();
            self.count.d.next = self.total.val();
            if self.source.valid.val() {
                self.pending.d.next = self.rotated.val() & !self.is_free.val();
                self.count.d.next = self.total.val() - B.to_bits::<11>();
            }
        }
        if self.reset.val()
            || (self.source.valid.val() && self.source.ready.val() && self.source.beat.val().last)
        {
            self.is_flushing.d.next = false;
            self.pending.d.next = 0.into();
            self.count.d.next = 0.into();
        }
    }
}
