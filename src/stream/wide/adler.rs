//! Adler-32 at a beat a cycle.
//!
//! Over a beat of `count` bytes, the low sum grows by their total, and the high sum by `count` times
//! the old low sum plus the total of their running totals. Only an addition is in each loop.

use super::MOST_LANES;
use crate::hdl::{Delay, Latency, Prefix, Reduce, SumOf};
use crate::stream::prelude::*;

const MODULUS: u64 = 65_521;

record! {
    /// What travels beside the trees.
    struct Tag {
        valid: bool,
        last: bool,
        count: Bits<7>,
        /// The total of the beat's bytes, once it is known.
        total: Bits<14>,
    }
}

record! {
    /// What a beat adds to the high sum, and the low sum after it.
    struct Increase {
        valid: bool,
        last: bool,
        high: Bits<23>,
        low: Bits<16>,
    }
}

/// Subtracts the modulus from a sum of two remainders, if the sum is that large.
#[block]
#[derive(LogicBlock, Default)]
struct Modulo {
    sum: Signal<In, Bits<17>>,
    remainder: Signal<Out, Bits<16>>,
}

#[hdl]
impl Logic for Modulo {
    fn update(&mut self) {
        self.remainder.next = bit_cast::<16, 17>(self.sum.val());
        if self.sum.val() >= MODULUS {
            self.remainder.next = bit_cast::<16, 17>(self.sum.val() - MODULUS);
        }
    }
}

/// The Adler-32 of each packet. It takes a beat in every cycle, and cannot be stalled.
#[block]
#[derive(LogicBlock, Default)]
pub struct Adler32<const N: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The reset.
    pub reset: Signal<In, bool>,
    /// High in each cycle in which `beat` is to be added.
    pub valid: Signal<In, bool>,
    /// The packet's next bytes.
    pub beat: Signal<In, Beat<N>>,
    /// High for one cycle, a fixed time after each last beat.
    pub done: Signal<Out, bool>,
    /// With `done`, the packet's checksum, with the low sum in the low half.
    pub sum: Signal<Out, Bits<32>>,
    running_totals: Prefix<SumOf<14>, N>,
    early: Delay<Tag>,
    their_total: Reduce<SumOf<20>, N>,
    late: Delay<Tag>,
    low: Reg<Bits<16>>,
    next_low: Modulo,
    whole: Reg<Increase>,
    /// `whole`, reduced to below twice the modulus.
    folded: Reg<Increase>,
    fold_again: Modulo,
    /// `folded`, reduced to below the modulus.
    reduced: Reg<Increase>,
    high: Reg<Bits<16>>,
    next_high: Modulo,
    is_done: Reg<bool>,
    result: Reg<Bits<32>>,
}

inputs!([const N: usize] Adler32<N>: clock, reset, valid, beat);

impl<const N: usize> Adler32<N> {
    /// The checksum of zlib.
    pub fn new() -> Self {
        const { assert!(N <= MOST_LANES, "a beat has at most 64 bytes") };
        let block = Self::default();
        let early = Delay::beside(&block.running_totals).with_reset();
        Self { early, late: Delay::beside(&block.their_total).with_reset(), ..block }
    }
}

impl<const N: usize> Latency for Adler32<N> {
    fn latency(&self) -> usize {
        self.early.latency() + self.late.latency() + 4
    }
}

#[hdl]
impl<const N: usize> Logic for Adler32<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.early.advances.next = true;
        self.early.data_in.next.valid = self.valid.val();
        self.early.data_in.next.last = self.beat.val().last;
        self.early.data_in.next.count = self.beat.val().count;
        self.early.data_in.next.total = 0.into();
        self.late.advances.next = true;
        self.late.data_in.next = self.early.data_out.val();
        self.late.data_in.next.total = self.running_totals.results.val()[N - 1];
        for i in 0..N {
            self.running_totals.lanes.next[i] = bit_cast::<14, 8>(self.beat.val().data[i]);
            self.their_total.lanes.next[i] = 0.into();
            if self.early.data_out.val().count > i.to_bits::<7>() {
                self.their_total.lanes.next[i] =
                    bit_cast::<20, 14>(self.running_totals.results.val()[i]);
            }
        }

        self.next_low.sum.next = bit_cast::<17, 16>(self.low.q.val())
            + bit_cast::<17, 14>(self.late.data_out.val().total);
        if self.late.data_out.val().valid {
            self.low.d.next = self.next_low.remainder.val();
        }
        if self.reset.val() || (self.late.data_out.val().valid && self.late.data_out.val().last) {
            self.low.d.next = 1.into();
        }
        self.whole.d.next.valid = self.late.data_out.val().valid;
        self.whole.d.next.last = self.late.data_out.val().last;
        self.whole.d.next.low = self.next_low.remainder.val();
        self.whole.d.next.high = bit_cast::<23, 20>(self.their_total.result.val())
            + bit_cast::<23, 32>(
                self.low.q.val() * bit_cast::<16, 7>(self.late.data_out.val().count),
            );

        // 2¹⁶ is 15 modulo the modulus, so the bits above the lowest 16 count 15 times.
        self.folded.d.next = self.whole.q.val();
        self.folded.d.next.high = (self.whole.q.val().high & 0xffff)
            + ((self.whole.q.val().high >> 16) << 4)
            - (self.whole.q.val().high >> 16);
        self.fold_again.sum.next = bit_cast::<17, 23>(self.folded.q.val().high);
        self.reduced.d.next = self.folded.q.val();
        self.reduced.d.next.high = bit_cast::<23, 16>(self.fold_again.remainder.val());

        self.next_high.sum.next =
            bit_cast::<17, 16>(self.high.q.val()) + bit_cast::<17, 23>(self.reduced.q.val().high);
        self.is_done.d.next = self.reduced.q.val().valid && self.reduced.q.val().last;
        self.result.d.next = cat!(self.next_high.remainder.val(), self.reduced.q.val().low);
        if self.reduced.q.val().valid {
            self.high.d.next = self.next_high.remainder.val();
        }
        if self.reset.val() || (self.reduced.q.val().valid && self.reduced.q.val().last) {
            self.high.d.next = 0.into();
        }
        if self.reset.val() {
            self.whole.d.next.valid = false;
            self.folded.d.next.valid = false;
            self.reduced.d.next.valid = false;
            self.is_done.d.next = false;
        }
        self.done.next = self.is_done.q.val();
        self.sum.next = self.result.q.val();
    }
}
