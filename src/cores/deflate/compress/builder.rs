//! Builds a block's codes while the next block fills, and chooses its kind. Each alphabet takes
//! four passes over its counts, whatever they are: about 1,450 cycles in all.

use super::super::format::PREAMBLE_BITS;
use super::super::tally::Tally;
use super::histogram::Visit;
use super::ledger::Summary;
use super::lengths::{Lengths, Shares};
use super::speller::{Draft, Speller};
use super::symbols::Codeword;
use crate::coders::FindOne;
use crate::stream::prelude::*;

states! {
    pub enum Kind { Stored, Fixed, Dynamic }
}

record! {
    pub struct Plan {
        pub kind: Kind,
        pub bytes: Bits<14>,
        pub is_final: bool,
        /// Its 316 entries have been queued, needed or not.
        pub has_entries: bool,
    }
}

states! {
    enum Step {
        /// Zeroes both banks after reset.
        Clear,
        Idle,
        Start,
        /// Adds up the weights of each eighth.
        Weigh,
        /// Finds the depth, and which eighths to double.
        Share,
        /// Finds what doubling single symbols leaves.
        Double,
        /// Adds up each length's part of the code space.
        Measure,
        /// Turns those into each length's first code.
        Place,
        Assign,
        Compare,
        Choose,
    }
}

/// Builds a block's Huffman codes from its counts, and chooses stored, fixed or dynamic coding.
#[block]
#[derive(LogicBlock, Default)]
pub struct Builder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Summary>,
    pub visit: Signal<Out, Visit>,
    pub count: Signal<In, Bits<14>>,
    pub frees_bank: Signal<Out, bool>,
    pub has_plan: Signal<Out, bool>,
    pub plan: Signal<Out, Plan>,
    pub has_entry: Signal<Out, bool>,
    pub entry: Signal<Out, Draft>,
    pub entries_wait: Signal<In, bool>,
    header_bits: Setting<Bits<18>>,
    lengths: Lengths,
    speller: Speller,
    tally: Tally,
    step: Reg<Step>,
    summary: Reg<Summary>,
    owns: Reg<Bits<2>>,
    bank: Reg<bool>,
    is_distance: Reg<bool>,
    frees: Reg<bool>,
    /// The cycles of this step so far. A pass visits a symbol in each, and then lets the pipeline drain.
    tick: Reg<Bits<9>>,
    is_over: Reg<bool>,
    is_visiting: Reg<bool>,
    /// Whether the visits of one and two cycles ago were made, were the last, and must get a code.
    was_visit: Reg<Bits<2>>,
    was_last: Reg<Bits<2>>,
    was_kept: Reg<Bits<2>>,
    shares: Reg<Shares>,
    sum: Reg<Bits<16>>,
    below: Reg<Bits<16>>,
    depth: FindOne,
    /// What the tally is to add, and where.
    place: Reg<Bits<4>>,
    addend: Reg<Bits<16>>,
    adds: Reg<bool>,
    first_code: Reg<Bits<16>>,
    word: Reg<Codeword>,
    word_length: Reg<Bits<4>>,
    assigned: Reg<Bits<3>>,
    product: Reg<Bits<18>>,
    dynamic: Reg<Bits<18>>,
    kind: Reg<Kind>,
    is_planned: Reg<bool>,
    is_last: Signal<Local, bool>,
    reversed: Signal<Local, Bits<14>>,
    smeared: Signal<Local, Bits<16>>,
}

impl Builder {
    pub fn new() -> Self {
        Self {
            header_bits: Setting::of(3 + PREAMBLE_BITS),
            lengths: Lengths::new(),
            speller: Speller::new(),
            tally: Tally::new(),
            depth: FindOne::logarithm(1 << 14),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Builder {
    fn update(&mut self) {
        wire_up!(self);
        self.visit.next.owns = self.owns.q.val();
        if self.is_distance.q.val() {
            self.visit.next.symbol =
                bits::<9>(288) | bit_cast::<9, _>(self.tick.q.val().get_bits::<5>(0));
        } else {
            self.visit.next.symbol = self.tick.q.val();
        }
        self.visit.next.zeroes = self.is_visiting.q.val()
            && (self.step.q.val() == Step::Assign || self.step.q.val() == Step::Clear);
        if self.step.q.val() == Step::Clear {
            self.is_last.next = self.tick.q.val() == 319;
        } else if self.is_distance.q.val() {
            self.is_last.next = self.tick.q.val() == 29;
        } else {
            self.is_last.next = self.tick.q.val() == 285;
        }
        self.is_visiting.d.next = self.is_visiting.q.val() && !self.is_last.val();
        self.was_visit.d.next = (self.was_visit.q.val() << 1)
            .replace_bit(0, self.is_visiting.q.val() && self.step.q.val() != Step::Clear);
        self.was_last.d.next = (self.was_last.q.val() << 1).replace_bit(0, self.is_last.val());
        // The end of the block is never counted; and a distance code is to have two symbols at least.
        self.was_kept.d.next = (self.was_kept.q.val() << 1).replace_bit(
            0,
            (self.is_distance.q.val() && self.tick.q.val() < 2)
                || (!self.is_distance.q.val() && self.tick.q.val() == 256),
        );
        self.lengths.valid.next = self.was_visit.q.val().get_bit(1);
        self.lengths.is_last.next = self.was_last.q.val().get_bit(1);
        self.lengths.is_kept.next = self.was_kept.q.val().get_bit(1);
        if self.was_visit.q.val().get_bit(1) {
            self.lengths.count.next = self.count.val().replace_bit(
                0,
                self.count.val().get_bit(0)
                    || (self.was_kept.q.val().get_bit(1) && !self.is_distance.q.val()),
            );
        } else {
            self.lengths.count.next = 0.into();
        }
        self.lengths.rewinds.next = !self.tick.q.val().any();
        self.lengths.shares.next = self.shares.q.val();
        self.speller.measured.next = self.lengths.measured.val();

        self.smeared.next = self.sum.q.val();
        for i in 1..16_usize {
            self.smeared.next = self.smeared.val() | (self.sum.q.val() >> i.to_bits::<4>());
        }
        self.below.d.next = self.smeared.val();
        self.depth.bits.next = bit_cast::<32, _>(self.sum.q.val());

        self.tally.place.next = self.place.q.val();
        self.tally.write.next = self.adds.q.val() || self.step.q.val() == Step::Place;
        if self.step.q.val() == Step::Place {
            self.tally.data.next = self.sum.q.val();
        } else {
            self.tally.data.next = self.tally.value.val() + self.addend.q.val();
        }
        self.tally.clears.next = self.step.q.val() == Step::Double
            || self.step.q.val() == Step::Start
            || (self.step.q.val() == Step::Assign && self.is_over.q.val());
        if self.step.q.val() == Step::Weigh {
            self.place.d.next = bit_cast::<4, _>(self.lengths.weighed.val().eighth);
        } else {
            self.place.d.next = self.lengths.measured.val().length;
        }
        if self.step.q.val() == Step::Weigh {
            self.addend.d.next = self.lengths.weighed.val().weight;
        } else if self.lengths.measured.val().length.any() {
            self.addend.d.next = bits::<16>(0x4000) >> self.lengths.measured.val().length;
        } else {
            self.addend.d.next = 0.into();
        }
        self.adds.d.next = (self.step.q.val() == Step::Weigh && self.lengths.weighed.val().valid)
            || ((self.step.q.val() == Step::Measure || self.step.q.val() == Step::Assign)
                && self.lengths.measured.val().valid);

        self.first_code.d.next = self.tally.value.val();
        self.word_length.d.next = self.place.q.val();
        self.reversed.next = 0.into();
        for i in 0..14 {
            self.reversed.next =
                self.reversed.val().replace_bit(i, self.first_code.q.val().get_bit(13 - i));
        }
        self.word.d.next.bits = self.reversed.val();
        self.word.d.next.length = self.word_length.q.val();
        self.assigned.d.next = (self.assigned.q.val() << 1)
            .replace_bit(0, self.step.q.val() == Step::Assign && self.lengths.measured.val().valid);
        self.has_entry.next = self.assigned.q.val().get_bit(2);
        self.entry.next.word = self.word.q.val();
        self.entry.next.zeros = self.speller.zeros_code.val();
        self.product.d.next = 0.into();
        if self.step.q.val() == Step::Measure && self.lengths.measured.val().valid {
            self.product.d.next = bit_cast::<18, _>(
                bit_cast::<16, _>(self.lengths.measured.val().count)
                    * bit_cast::<16, _>(self.lengths.measured.val().length),
            );
        } else if self.assigned.q.val().get_bit(2) {
            self.product.d.next = bit_cast::<18, _>(self.speller.width.val());
        }
        self.dynamic.d.next = self.dynamic.q.val() + self.product.q.val();

        self.sink.ready.next = self.step.q.val() == Step::Idle && !self.entries_wait.val();
        self.frees_bank.next = self.frees.q.val();
        self.has_plan.next = self.is_planned.q.val();
        self.plan.next.kind = self.kind.q.val();
        self.plan.next.bytes = self.summary.q.val().bytes;
        self.plan.next.is_final = self.summary.q.val().is_final;
        self.plan.next.has_entries = !self.summary.q.val().is_short;
        self.frees.d.next = false;
        self.is_planned.d.next = false;
        self.tick.d.next = self.tick.q.val() + 1;
        self.is_over.d.next = false;
        match self.step.q.val() {
            Step::Clear => {
                self.frees.d.next = self.tick.q.val() == 321 || self.tick.q.val() == 322;
                if self.tick.q.val() == 321 {
                    self.owns.d.next = 0.into();
                }
                if self.tick.q.val() == 322 {
                    self.step.d.next = Step::Idle;
                }
            }
            Step::Idle => {
                self.summary.d.next = self.sink.beat.val();
                self.dynamic.d.next = self.header_bits.val();
                self.tick.d.next = 0.into();
                self.sum.d.next = 0xffff.into();
                if self.sink.valid.val() && self.sink.ready.val() && self.sink.beat.val().is_short {
                    self.step.d.next = Step::Compare;
                } else if self.sink.valid.val() && self.sink.ready.val() {
                    self.step.d.next = Step::Start;
                }
            }
            Step::Start => {
                // The block's last count has reached its bank by now.
                if self.bank.q.val() {
                    self.owns.d.next = 2.into();
                } else {
                    self.owns.d.next = 1.into();
                }
                self.is_over.d.next = !self.is_over.q.val();
            }
            Step::Share => {
                // The sum is kept less one, so its ones up to the highest are the final sum less one.
                self.place.d.next = bit_cast::<4, _>(!self.tick.q.val().get_bits::<3>(0));
                if self.tick.q.val() == 0 {
                    self.shares.d.next.slack = self.below.q.val() & !self.sum.q.val();
                    self.shares.d.next.depth = bit_cast::<4, _>(self.depth.place.val()) + 1;
                } else if self.tick.q.val() < 9 {
                    self.shares.d.next.doubled = (self.shares.q.val().doubled << 1)
                        .replace_bit(0, self.tally.value.val() <= self.shares.q.val().slack);
                    if self.tally.value.val() <= self.shares.q.val().slack {
                        self.shares.d.next.slack =
                            self.shares.q.val().slack - self.tally.value.val();
                    }
                }
                self.is_over.d.next = self.tick.q.val() == 8;
            }
            Step::Place => {
                self.place.d.next = self.tick.q.val().get_bits::<4>(0) + 1;
                self.sum.d.next = self.sum.q.val() + self.tally.value.val();
                self.is_over.d.next = self.tick.q.val() == 14;
            }
            Step::Compare => {
                self.kind.d.next = Kind::Fixed;
                if !self.summary.q.val().is_short
                    && self.dynamic.q.val() < self.summary.q.val().fixed
                {
                    self.kind.d.next = Kind::Dynamic;
                    self.summary.d.next.fixed = self.dynamic.q.val();
                }
                self.step.d.next = Step::Choose;
            }
            Step::Choose => {
                if self.summary.q.val().stored < self.summary.q.val().fixed {
                    self.kind.d.next = Kind::Stored;
                }
                self.is_planned.d.next = true;
                self.step.d.next = Step::Idle;
            }
            _ => {
                if self.step.q.val() == Step::Weigh && self.adds.q.val() {
                    self.sum.d.next = self.sum.q.val() + self.addend.q.val();
                }
                if self.step.q.val() == Step::Double {
                    self.shares.d.next.rest = self.lengths.slack_left.val();
                }
                if self.is_distance.q.val() {
                    self.is_over.d.next = self.tick.q.val() == 41;
                } else {
                    self.is_over.d.next = self.tick.q.val() == 297;
                }
            }
        }
        if self.is_over.q.val() {
            self.tick.d.next = 0.into();
            self.place.d.next = 0.into();
            self.is_visiting.d.next =
                self.step.q.val() != Step::Weigh && self.step.q.val() != Step::Measure;
            if self.step.q.val() == Step::Start {
                self.step.d.next = Step::Weigh;
            } else if self.step.q.val() == Step::Weigh {
                self.step.d.next = Step::Share;
            } else if self.step.q.val() == Step::Share {
                self.step.d.next = Step::Double;
            } else if self.step.q.val() == Step::Double {
                self.step.d.next = Step::Measure;
            } else if self.step.q.val() == Step::Measure {
                self.step.d.next = Step::Place;
            } else if self.step.q.val() == Step::Place {
                self.step.d.next = Step::Assign;
            } else {
                self.step.d.next = Step::Weigh;
            }
            if self.step.q.val() == Step::Measure {
                self.sum.d.next = 0.into();
            }
            if self.step.q.val() == Step::Assign {
                self.sum.d.next = 0xffff.into();
                self.is_distance.d.next = !self.is_distance.q.val();
                if self.is_distance.q.val() {
                    self.step.d.next = Step::Compare;
                    self.is_visiting.d.next = false;
                    self.owns.d.next = 0.into();
                    self.bank.d.next = !self.bank.q.val();
                    self.frees.d.next = true;
                }
            }
        }
        if self.reset.val() {
            self.step.d.next = Step::Clear;
            self.tick.d.next = 0.into();
            self.is_over.d.next = false;
            self.is_visiting.d.next = true;
            self.owns.d.next = 3.into();
            self.bank.d.next = false;
            self.is_distance.d.next = false;
            self.frees.d.next = false;
            self.is_planned.d.next = false;
            self.was_visit.d.next = 0.into();
            self.assigned.d.next = 0.into();
            self.adds.d.next = false;
        }
    }
}
