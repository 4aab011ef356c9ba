//! Adds up the bits that a block would take with Huffman codes of its own.

use super::super::super::format::PREAMBLE_BITS;
use super::LONGEST;
use super::header::CodeLengthEncoder;
use super::lengths::CodeLength;
use crate::stream::prelude::*;
use crate::stream::{ElasticFifo, RegisterFile};

/// More than the number of long blocks that can be between the meter and the appraiser.
const BLOCKS_IN_FLIGHT: usize = 8;

/// Finds whether a block's own codes make it smaller, and counts each alphabet's codes by length.
#[block]
#[derive(LogicBlock, Default)]
pub struct Appraiser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub has_budget: Signal<In, bool>,
    pub budget: Signal<In, Bits<18>>,
    pub sized: Signal<In, CodeLength>,
    /// After each alphabet, `count` gives the number of its codes of each length, from 1 up.
    pub has_count: Signal<Out, bool>,
    pub count: Signal<Out, Bits<9>>,
    /// High once for each block, after its last count.
    pub has_verdict: Signal<Out, bool>,
    pub pays: Signal<Out, bool>,
    budgets: ElasticFifo<Bits<18>>,
    header: CodeLengthEncoder,
    product: Reg<Bits<18>>,
    header_bits: Reg<Bits<4>>,
    addend: Reg<Bits<18>>,
    cost: Reg<Bits<18>>,
    length_counts: RegisterFile<9>,
    place: Reg<Bits<4>>,
    is_counting: Reg<bool>,
    was_last: Reg<bool>,
    is_distance: Reg<bool>,
    is_reading_out: Reg<bool>,
    read_out: Reg<Bits<9>>,
    has_read_out: Reg<bool>,
    is_judged: Reg<bool>,
    is_within_budget: Reg<bool>,
    finishes: Signal<Local, bool>,
}

impl Appraiser {
    pub fn new() -> Self {
        Self {
            budgets: ElasticFifo::new(BLOCKS_IN_FLIGHT, 0),
            header: CodeLengthEncoder::new(),
            length_counts: RegisterFile::new(16),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Appraiser {
    fn update(&mut self) {
        wire_up!(self);
        self.has_count.next = self.has_read_out.q.val();
        self.count.next = self.read_out.q.val();
        self.has_verdict.next = self.is_judged.q.val();
        self.pays.next = self.is_within_budget.q.val();

        self.finishes.next =
            self.is_reading_out.q.val() && self.place.q.val() == LONGEST.to_bits::<4>();
        self.is_counting.d.next = self.sized.val().turn.valid;
        self.was_last.d.next = self.sized.val().turn.is_last;
        self.place.d.next = self.place.q.val() + 1;
        if self.sized.val().turn.valid {
            self.place.d.next = self.sized.val().length;
            self.is_distance.d.next = self.sized.val().turn.is_distance;
        } else if self.was_last.q.val() {
            self.place.d.next = 1.into();
        }
        self.is_reading_out.d.next =
            self.was_last.q.val() || (self.is_reading_out.q.val() && !self.finishes.val());
        self.length_counts.read_place.next = bit_cast::<5, 4>(self.place.q.val());
        self.length_counts.write_place.next = bit_cast::<5, 4>(self.place.q.val());
        self.length_counts.write.next = self.is_counting.q.val();
        self.length_counts.data.next = self.length_counts.value.val() + 1;
        self.length_counts.clears.next = self.reset.val() || self.finishes.val();
        self.read_out.d.next = self.length_counts.value.val();
        self.has_read_out.d.next = self.is_reading_out.q.val();

        self.header.turn.next = self.sized.val().turn;
        self.header.length.next = self.sized.val().length;
        self.header_bits.d.next = 0.into();
        if self.header.coded_turn.val().valid {
            self.header_bits.d.next = bit_cast::<4, 10>(self.header.code.val().length);
        }
        self.product.d.next = bit_cast::<18, 32>(
            bit_cast::<16, 14>(self.sized.val().count) * bit_cast::<16, 4>(self.sized.val().length),
        );
        self.addend.d.next = self.product.q.val() + bit_cast::<18, 4>(self.header_bits.q.val());
        self.cost.d.next = self.cost.q.val() + self.addend.q.val();

        self.budgets.push.next = self.has_budget.val();
        self.budgets.beat.next = self.budget.val();
        self.budgets.source.ready.next = self.is_judged.q.val();
        self.is_judged.d.next = self.finishes.val() && self.is_distance.q.val();
        self.is_within_budget.d.next = self.cost.q.val() < self.budgets.source.beat.val();
        // Each block starts the sum, so nothing from before a reset stays in it.
        if self.sized.val().turn.valid
            && !self.sized.val().turn.is_distance
            && !self.is_counting.q.val()
        {
            self.cost.d.next = (3 + PREAMBLE_BITS).to_bits();
        }

        if self.reset.val() {
            self.is_counting.d.next = false;
            self.was_last.d.next = false;
            self.is_reading_out.d.next = false;
            self.has_read_out.d.next = false;
            self.is_judged.d.next = false;
        }
    }
}
