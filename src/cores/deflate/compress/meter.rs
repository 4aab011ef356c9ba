//! What a block would cost with fixed codes, and stored.

use super::slot::{FixedCoder, Slots};
use crate::hdl::{Delay, Latency, Reduce, SumOf};
use crate::lz::Marks;
use crate::stream::prelude::*;

/// The bits of a block of fixed codes that has no symbol but its end, and of an empty stored block.
const EMPTY_FIXED: u64 = 3 + 7;
const EMPTY_STORED: u64 = 40;

record! {
    /// A block that has closed.
    pub struct Summary {
        pub bytes: Bits<14>,
        /// It is smaller stored than with fixed codes.
        pub prefers_stored: bool,
        pub is_long: bool,
        pub syncs: bool,
        pub last: bool,
        pub error: bool,
    }
}

record! {
    struct Sizes {
        fixed: Bits<18>,
        stored: Bits<18>,
        bytes: Bits<14>,
    }
}

/// Adds up each block's sizes. Extra bits are the same under any codes, so all sizes are less those.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockMeter<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub beat: Signal<In, Slots<N>>,
    pub has_summary: Signal<Out, bool>,
    pub summary: Signal<Out, Summary>,
    /// With it, the bits that codes of the block's own must stay under.
    pub budget: Signal<Out, Bits<18>>,
    empty: Setting<Sizes>,
    coders: Vec<FixedCoder>,
    fixed_lanes: Reg<Lanes<Bits<8>, N>>,
    stored_lanes: Reg<Lanes<Bits<8>, N>>,
    fixed_tree: Reduce<SumOf<8>, N>,
    stored_tree: Reduce<SumOf<8>, N>,
    marks: Delay<Marks>,
    /// The sums so far, and the marks of the last beat in them.
    sizes: Reg<Sizes>,
    summed: Reg<Marks>,
    /// The next beat starts a block.
    is_fresh: Reg<bool>,
    is_closed: Reg<bool>,
    closed: Reg<Summary>,
    smaller: Reg<Bits<18>>,
    earlier: Signal<Local, Sizes>,
}

/// The most cycles from a beat to its summary.
pub const METER_CYCLES: usize = 7;

impl<const N: usize> BlockMeter<N> {
    pub fn new() -> Self {
        let empty =
            Sizes { fixed: EMPTY_FIXED.into(), stored: EMPTY_STORED.into(), bytes: 0.into() };
        let meter = Self { empty: Setting::new(empty), coders: many(N), ..Self::default() };
        Self { marks: Delay::new(1 + meter.fixed_tree.latency()).with_reset(), ..meter }
    }
}

#[hdl]
impl<const N: usize> Logic for BlockMeter<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_summary.next = self.is_closed.q.val();
        self.summary.next = self.closed.q.val();
        self.budget.next = self.smaller.q.val();

        for i in 0..N {
            self.coders[i].slot.next = self.beat.val().slots[i];
            self.fixed_lanes.d.next[i] = 0.into();
            self.stored_lanes.d.next[i] = 0.into();
            if self.valid.val() && self.beat.val().chunk.marks.count > i.to_bits::<5>() {
                if self.beat.val().slots[i].is_symbol {
                    self.fixed_lanes.d.next[i] = bit_cast::<8, 4>(self.coders[i].code.val().length);
                    self.stored_lanes.d.next[i] = 8.into();
                } else {
                    self.stored_lanes.d.next[i] =
                        bit_cast::<8, 4>(bits::<4>(8) - self.coders[i].code.val().length);
                }
            }
        }
        self.fixed_tree.lanes.next = self.fixed_lanes.q.val();
        self.stored_tree.lanes.next = self.stored_lanes.q.val();
        self.marks.advances.next = true;
        self.marks.data_in.next = bits_as::<Marks>(false);
        if self.valid.val() {
            self.marks.data_in.next = self.beat.val().chunk.marks;
        }

        self.summed.d.next = self.marks.data_out.val();
        self.earlier.next = self.sizes.q.val();
        if self.is_fresh.q.val() {
            self.earlier.next = self.empty.val();
        }
        self.is_fresh.d.next = self.marks.data_out.val().closes
            || (self.is_fresh.q.val() && !self.marks.data_out.val().valid)
            || self.reset.val();
        // The trees add up zeros between beats.
        self.sizes.d.next.fixed =
            self.earlier.val().fixed + bit_cast::<18, 8>(self.fixed_tree.result.val());
        self.sizes.d.next.stored =
            self.earlier.val().stored + bit_cast::<18, 8>(self.stored_tree.result.val());
        self.sizes.d.next.bytes =
            self.earlier.val().bytes + bit_cast::<14, 5>(self.marks.data_out.val().count);

        self.is_closed.d.next = self.summed.q.val().closes;
        self.closed.d.next.bytes = self.sizes.q.val().bytes;
        self.closed.d.next.prefers_stored = self.sizes.q.val().stored < self.sizes.q.val().fixed;
        self.closed.d.next.is_long = self.summed.q.val().is_long;
        self.closed.d.next.syncs = self.summed.q.val().syncs;
        self.closed.d.next.last = self.summed.q.val().last;
        self.closed.d.next.error = self.summed.q.val().error;
        self.smaller.d.next = self.sizes.q.val().fixed;
        if self.sizes.q.val().stored < self.sizes.q.val().fixed {
            self.smaller.d.next = self.sizes.q.val().stored;
        }

        if self.reset.val() {
            self.summed.d.next.closes = false;
            self.is_closed.d.next = false;
        }
    }
}
