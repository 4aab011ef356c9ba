//! Adds up the bits that a block would take with fixed codes, stored, and with the canned codes.

use super::super::canned::{CANNED_CODES, CANNED_HEADER};
use super::super::format::{END_OF_BLOCK, total_bits};
use super::coder::Kind;
use super::slot::{FixedCoder, Slot, Slots};
use crate::hdl::{Delay, Latency, Reduce, SumOf};
use crate::lz::Marks;
use crate::stream::prelude::*;

/// The bits of an empty block of fixed codes: its header and its end.
const EMPTY_FIXED: u64 = 3 + 7;
/// The most bits of an empty stored block.
const EMPTY_STORED: u64 = 40;

record! {
    /// A block that has closed.
    pub struct Summary {
        pub bytes: Bits<14>,
        /// The smallest kind, leaving aside the block's own codes.
        pub kind: Kind,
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
        canned: Bits<18>,
        bytes: Bits<14>,
    }
}

record! {
    /// What one slot adds to each size.
    struct Costs {
        fixed: Bits<4>,
        stored: Bits<4>,
        canned: Bits<4>,
    }
}

/// Gives a slot's costs, a cycle later. Extra bits are the same under any codes, so they are
/// subtracted from every size.
#[block]
#[derive(LogicBlock, Default)]
struct LaneMeter {
    clock: Signal<In, Clock>,
    has_byte: Signal<In, bool>,
    slot: Signal<In, Slot>,
    costs: Signal<Out, Costs>,
    fixed: FixedCoder,
    canned_lengths: Rom<Bits<4>>,
    result: Reg<Costs>,
}

impl LaneMeter {
    fn new() -> Self {
        let lengths = CANNED_CODES.iter().map(|code| code.1.to_bits());
        Self { canned_lengths: Rom::new(lengths), ..Self::default() }
    }
}

#[hdl]
impl Logic for LaneMeter {
    fn update(&mut self) {
        wire_up!(self);
        self.costs.next = self.result.q.val();
        self.fixed.slot.next = self.slot.val();
        self.canned_lengths.address.next = bit_cast::<16, 9>(self.slot.val().value);
        self.result.d.next = bits_as::<Costs>(false);
        if self.has_byte.val() {
            if self.slot.val().is_symbol {
                self.result.d.next.fixed = self.fixed.code.val().length;
                self.result.d.next.stored = 8.into();
                self.result.d.next.canned = self.canned_lengths.data.val();
            } else {
                self.result.d.next.stored = bits::<4>(8) - self.fixed.code.val().length;
            }
        }
    }
}

/// Adds up each block's sizes, and chooses the smallest.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockMeter<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub beat: Signal<In, Slots<N>>,
    pub has_summary: Signal<Out, bool>,
    pub summary: Signal<Out, Summary>,
    /// With `has_summary`: the bits that its own codes must beat.
    pub budget: Signal<Out, Bits<18>>,
    empty: Setting<Sizes>,
    lanes: Vec<LaneMeter>,
    fixed_tree: Reduce<SumOf<8>, N>,
    stored_tree: Reduce<SumOf<8>, N>,
    canned_tree: Reduce<SumOf<8>, N>,
    marks: Delay<Marks>,
    /// The block's sizes so far.
    sizes: Reg<Sizes>,
    /// The marks of the last beat that was added.
    summed: Reg<Marks>,
    /// The next beat starts a block.
    is_fresh: Reg<bool>,
    is_closed: Reg<bool>,
    closed: Reg<Summary>,
    smallest: Reg<Bits<18>>,
    earlier: Signal<Local, Sizes>,
}

/// The most cycles from a beat to its summary.
pub const METER_CYCLES: usize = 7;

impl<const N: usize> BlockMeter<N> {
    pub fn new() -> Self {
        let empty = Sizes {
            fixed: EMPTY_FIXED.into(),
            stored: EMPTY_STORED.into(),
            canned: (3 + total_bits(&CANNED_HEADER) + CANNED_CODES[END_OF_BLOCK].1 as usize)
                .to_bits(),
            bytes: 0.into(),
        };
        let lanes = (0..N).map(|_| LaneMeter::new()).collect();
        let meter = Self { empty: Setting::new(empty), lanes, ..Self::default() };
        Self { marks: Delay::new(1 + meter.fixed_tree.latency()).with_reset(), ..meter }
    }
}

#[hdl]
impl<const N: usize> Logic for BlockMeter<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_summary.next = self.is_closed.q.val();
        self.summary.next = self.closed.q.val();
        self.budget.next = self.smallest.q.val();

        for i in 0..N {
            self.lanes[i].has_byte.next =
                self.valid.val() && self.beat.val().chunk.marks.count > i.to_bits::<5>();
            self.lanes[i].slot.next = self.beat.val().slots[i];
            self.fixed_tree.lanes.next[i] = bit_cast::<8, 4>(self.lanes[i].costs.val().fixed);
            self.stored_tree.lanes.next[i] = bit_cast::<8, 4>(self.lanes[i].costs.val().stored);
            self.canned_tree.lanes.next[i] = bit_cast::<8, 4>(self.lanes[i].costs.val().canned);
        }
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
        self.sizes.d.next.canned =
            self.earlier.val().canned + bit_cast::<18, 8>(self.canned_tree.result.val());
        self.sizes.d.next.bytes =
            self.earlier.val().bytes + bit_cast::<14, 5>(self.marks.data_out.val().count);

        self.is_closed.d.next = self.summed.q.val().closes;
        self.closed.d.next.bytes = self.sizes.q.val().bytes;
        self.closed.d.next.is_long = self.summed.q.val().is_long;
        self.closed.d.next.syncs = self.summed.q.val().syncs;
        self.closed.d.next.last = self.summed.q.val().last;
        self.closed.d.next.error = self.summed.q.val().error;
        if self.sizes.q.val().canned < self.sizes.q.val().fixed
            && self.sizes.q.val().canned < self.sizes.q.val().stored
        {
            self.closed.d.next.kind = Kind::Canned;
            self.smallest.d.next = self.sizes.q.val().canned;
        } else if self.sizes.q.val().stored < self.sizes.q.val().fixed {
            self.closed.d.next.kind = Kind::Stored;
            self.smallest.d.next = self.sizes.q.val().stored;
        } else {
            self.closed.d.next.kind = Kind::Fixed;
            self.smallest.d.next = self.sizes.q.val().fixed;
        }

        if self.reset.val() {
            self.summed.d.next.closes = false;
            self.is_closed.d.next = false;
        }
    }
}
