//! Splits each residual into a unary code and a field of low bits.
//!
//! A coded data set has all its unary codes before its fields, so one part must wait for the other.
//! The unary codes of a block gather in a small RAM, where three bits a sample always suffice. The
//! fields go to a queue two at a time, which leaves the assembler half of its cycles for the rest.
//!
//! From here on the first bit of the stream is the lowest, as the packer has it.

use super::super::code_option::CodeOption;
use super::super::format::Format;
use super::cell::most_zeros;
use super::fields::FieldJoiner;
use super::pairs::{PAIR_LATENCY, PairEncoder};
use super::selector::Plan;
use super::unary::{SplitBlock, UnaryEncoder};
use crate::hdl::Delay;
use crate::stream::Counter;
use crate::stream::prelude::*;

record! {
    /// A residual's place in its block.
    pub struct Step {
        pub is_valid: bool,
        pub is_first: bool,
        pub is_last: bool,
        pub is_odd: bool,
        pub is_reference: bool,
        pub plan: Plan,
        /// The bits of each of the block's fields.
        pub k: Bits<6>,
    }
}

/// Takes a block of residuals for each plan, a residual in every cycle, and splits them as the plan
/// says.
#[block]
#[derive(LogicBlock, Default)]
pub struct Splitter<const H: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Plan>,
    /// A block's residuals are all there before its plan.
    pub residual: Signal<In, Bits<H>>,
    pub takes_residual: Signal<Out, bool>,
    pub source: Source<SplitBlock>,
    /// The fields' queue always has room, because it holds as many blocks as the banks of unary
    /// codes do.
    pub pushes_fields: Signal<Out, bool>,
    pub fields: Signal<Out, Bits<B>>,
    /// The read port of the unary codes.
    pub unary_address: Signal<In, Bits<6>>,
    pub unary_word: Signal<Out, Bits<16>>,
    sample_bits: Setting<Bits<6>>,
    /// The bits that a quotient of the shortest option can have.
    quotient_mask: Setting<Bits<8>>,
    plan: Reg<Plan>,
    has_plan: Reg<bool>,
    index: Counter,
    taken: Reg<Step>,
    value: Reg<Bits<H>>,
    shift: Reg<Bits<6>>,
    shifted: Reg<Step>,
    /// The quotient in the upper half, and the field at the top of the lower.
    halves: Reg<Bits<B>>,
    joiner: FieldJoiner<H, B>,
    pairs: PairEncoder,
    steps: Delay<Step>,
    quotients: Delay<Bits<8>>,
    unary: UnaryEncoder,
    advances: Signal<Local, bool>,
    step: Signal<Local, Step>,
}

impl<const H: usize, const B: usize> Splitter<H, B> {
    pub fn new(format: Format) -> Self {
        Self {
            sample_bits: Setting::of(format.sample.bits),
            quotient_mask: Setting::of(most_zeros(format)),
            index: Counter::new(format.block),
            pairs: PairEncoder::new(),
            steps: Delay::new(PAIR_LATENCY - 1).with_reset(),
            quotients: Delay::new(PAIR_LATENCY - 1),
            unary: UnaryEncoder::new(format),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize, const B: usize> Logic for Splitter<H, B> {
    fn update(&mut self) {
        wire_up!(self);
        self.advances.next = self.source.ready.val() || !self.unary.is_complete.val();
        self.step.next.is_valid = self.has_plan.q.val();
        self.step.next.is_first = self.index.is_first.val();
        self.step.next.is_last =
            self.index.is_last.val() || self.plan.q.val().option == CodeOption::End;
        self.step.next.is_odd = self.index.value.val().get_bit(0);
        self.step.next.is_reference = self.index.is_first.val()
            && self.plan.q.val().starts_interval
            && self.plan.q.val().option != CodeOption::End;
        self.step.next.plan = self.plan.q.val();
        self.step.next.k = 0.into();
        if self.plan.q.val().option == CodeOption::Split {
            self.step.next.k = (self.plan.q.val().argument - 1) & (H - 1).to_bits::<6>();
        } else if self.plan.q.val().option == CodeOption::Uncoded {
            self.step.next.k = self.sample_bits.val();
        }

        self.takes_residual.next = self.advances.val()
            && self.has_plan.q.val()
            && self.plan.q.val().option != CodeOption::End;
        self.index.steps.next = self.takes_residual.val();
        self.index.clears.next = false;
        self.sink.ready.next =
            self.advances.val() && (!self.has_plan.q.val() || self.step.val().is_last);
        if self.sink.ready.val() {
            self.plan.d.next = self.sink.beat.val();
            self.has_plan.d.next = self.sink.valid.val();
        }
        if self.advances.val() {
            self.taken.d.next = self.step.val();
            self.value.d.next = self.residual.val();
            self.shift.d.next = self.step.val().k;
            if self.step.val().is_reference {
                self.shift.d.next = self.sample_bits.val();
            }
            self.shifted.d.next = self.taken.q.val();
            self.halves.d.next =
                (bit_cast::<B, H>(self.value.q.val()) << H.to_bits::<6>()) >> self.shift.q.val();
        }

        self.joiner.advances.next = self.advances.val();
        self.joiner.step.next = self.shifted.q.val();
        self.joiner.field.next = bit_cast::<H, B>(self.halves.q.val());
        self.pushes_fields.next = self.joiner.pushes.val();
        self.fields.next = self.joiner.pair.val();

        self.pairs.advances.next = self.advances.val();
        self.pairs.is_valid.next = true;
        self.pairs.residual.next = bit_cast::<4, H>(self.value.q.val());
        if self.taken.q.val().is_reference {
            self.pairs.residual.next = 0.into();
        }
        self.steps.advances.next = self.advances.val();
        self.steps.data_in.next = self.shifted.q.val();
        self.quotients.advances.next = self.advances.val();
        self.quotients.data_in.next =
            self.halves.q.val().get_bits::<8>(H) & self.quotient_mask.val();
        self.unary.advances.next = self.advances.val();
        self.unary.step.next = self.steps.data_out.val();
        self.unary.quotient.next = self.quotients.data_out.val();
        self.unary.pair_code.next = self.pairs.code.val() & self.quotient_mask.val();
        self.unary.read_address.next = self.unary_address.val();
        self.unary_word.next = self.unary.read_word.val();
        self.source.valid.next = self.unary.is_complete.val();
        self.source.beat.next = self.unary.block.val();

        if self.reset.val() {
            self.has_plan.d.next = false;
            self.taken.d.next.is_valid = false;
            self.shifted.d.next.is_valid = false;
        }
    }
}
