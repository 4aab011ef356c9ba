//! Joins a unary code's value and its field of low bits into a residual.

use super::super::format::{Format, PAIR_CODES, triangle};
use crate::hdl::Delay;
use crate::stream::prelude::*;

/// The steps from a pair's code to one of its residuals.
const PAIR_LATENCY: usize = 2;

record! {
    /// A residual that is being put together; or, with `end`, the end of the packet.
    pub struct Slot {
        pub is_valid: bool,
        /// The number of bits in its field.
        pub k: Bits<6>,
        /// The residual is half of a pair of the second extension.
        pub is_paired: bool,
        pub is_odd: bool,
        pub end: bool,
        pub error: bool,
    }
}

/// One of the two residuals that a code of the second extension stands for.
#[block]
#[derive(LogicBlock, Default)]
struct PairDecoder {
    clock: Signal<In, Clock>,
    advances: Signal<In, bool>,
    code: Signal<In, Bits<7>>,
    is_second: Signal<In, bool>,
    residual: Signal<Out, Bits<4>>,
    /// For each code, the pair's sum.
    sums: Rom<Bits<4>>,
    /// For each sum, the low bits of its first code.
    triangles: Rom<Bits<4>>,
    sum: Reg<Bits<4>>,
    low_bits: Reg<Bits<4>>,
    was_second: Reg<bool>,
    decoded: Reg<Bits<4>>,
    second: Signal<Local, Bits<4>>,
}

impl PairDecoder {
    fn new() -> Self {
        let sum = |code: usize| (1..).take_while(|sum| triangle(*sum) <= code).count().to_bits();
        Self {
            sums: Rom::new((0..PAIR_CODES).map(sum)),
            triangles: Rom::new((0..16).map(|sum| (triangle(sum) % 16).to_bits())),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for PairDecoder {
    fn update(&mut self) {
        wire_up!(self);
        self.residual.next = self.decoded.q.val();

        self.sums.address.next = bit_cast::<16, 7>(self.code.val());
        self.triangles.address.next = bit_cast::<16, 4>(self.sum.q.val());
        self.second.next = self.low_bits.q.val() - self.triangles.data.val();
        if self.advances.val() {
            self.sum.d.next = self.sums.data.val();
            self.low_bits.d.next = bit_cast::<4, 7>(self.code.val());
            self.was_second.d.next = self.is_second.val();
            self.decoded.d.next = self.sum.q.val() - self.second.val();
            if self.was_second.q.val() {
                self.decoded.d.next = self.second.val();
            }
        }
    }
}

/// Joins a code's value and its field. A residual that is too large for a sample fails its packet.
#[block]
#[derive(LogicBlock, Default)]
pub struct ResidualJoiner<const H: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub slot: Signal<In, Slot>,
    pub quotient: Signal<In, Bits<H>>,
    pub is_too_long: Signal<In, bool>,
    /// The code stream's bits that end with the field.
    pub window: Signal<In, Bits<H>>,
    pub source: Source<Token<H>>,
    largest: Setting<Bits<H>>,
    pairs: PairDecoder,
    /// The quotient moved up by k. What does not fit comes round to the bottom, under `field_mask`.
    rotated: Reg<Bits<H>>,
    field_mask: Reg<Bits<H>>,
    field: Reg<Bits<H>>,
    was_too_long: Reg<bool>,
    joined: Reg<Bits<H>>,
    has_overflowed: Reg<bool>,
    slots: Delay<Slot>,
    has_failed: Reg<bool>,
    residual: Signal<Local, Bits<H>>,
}

impl<const H: usize> ResidualJoiner<H> {
    pub fn new(format: Format) -> Self {
        Self {
            largest: Setting::of(format.largest()),
            pairs: PairDecoder::new(),
            slots: Delay::new(PAIR_LATENCY).with_reset(),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize> Logic for ResidualJoiner<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.pairs.advances.next = self.source.ready.val();
        self.pairs.code.next = bit_cast::<7, H>(self.quotient.val());
        self.pairs.is_second.next = self.slot.val().is_odd;
        self.slots.advances.next = self.source.ready.val();
        self.slots.data_in.next = self.slot.val();
        if self.source.ready.val() {
            self.rotated.d.next = self.quotient.val().rotate_left(self.slot.val().k);
            self.field_mask.d.next = !(!bits::<H>(0) << self.slot.val().k);
            self.field.d.next = self.window.val();
            self.was_too_long.d.next = self.is_too_long.val()
                || (self.slot.val().is_paired && (self.quotient.val() >> 7).any());
            self.joined.d.next = (self.rotated.q.val() & !self.field_mask.q.val())
                | (self.field.q.val() & self.field_mask.q.val());
            self.has_overflowed.d.next =
                self.was_too_long.q.val() || (self.rotated.q.val() & self.field_mask.q.val()).any();
        }

        self.residual.next = self.joined.q.val();
        if self.slots.data_out.val().is_paired {
            self.residual.next = (self.joined.q.val() & !bits::<H>(127))
                | bit_cast::<H, 4>(self.pairs.residual.val());
        }
        self.source.valid.next = self.slots.data_out.val().is_valid;
        self.source.beat.next.data = self.residual.val() & self.largest.val();
        self.source.beat.next.end = self.slots.data_out.val().end;
        self.source.beat.next.error = self.slots.data_out.val().end
            && (self.slots.data_out.val().error || self.has_failed.q.val());
        if self.reset.val() {
            self.has_failed.d.next = false;
        } else if self.source.valid.val() && self.source.ready.val() {
            self.has_failed.d.next = !self.slots.data_out.val().end
                && (self.has_failed.q.val()
                    || self.has_overflowed.q.val()
                    || (self.residual.val() & !self.largest.val()).any());
        }
    }
}
