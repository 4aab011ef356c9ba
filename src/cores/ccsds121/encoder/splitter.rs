//! Parts each residual into a unary code and a field of low bits.
//!
//! A CDS has all its unary codes before its fields, so one part must wait for the other. The unary codes
//! of a block gather in one register, which three bits a sample always suffice for. The fields go to a
//! queue two at a time, which leaves the assembler half of its cycles for the rest.
//!
//! From here on the first bit of the stream is the lowest, as the packer has it.

use super::super::code_option::CodeOption;
use super::super::format::Format;
use super::pairs::{PAIR_LATENCY, PairEncoder};
use super::selector::Plan;
use crate::hdl::Delay;
use crate::stream::Counter;
use crate::stream::prelude::*;

/// The unary codes of the largest block.
pub const UNARY_BITS: usize = 3 * 64;

/// The bits of a register of unary codes that a block of this format can use.
pub fn unary_mask(format: Format) -> Setting<Bits<UNARY_BITS>> {
    Setting::new(!Bits::default() >> (UNARY_BITS - 3 * format.block) as u64)
}

record! {
    /// A block whose fields are in the queue; or, with `End`, the end of the packet.
    pub struct SplitBlock {
        pub plan: Plan,
        /// The bits of each field.
        pub k: Bits<6>,
        /// Its unary codes. Of a run's, only the zeros.
        pub unary: Bits<UNARY_BITS>,
        pub unary_length: Bits<8>,
    }
}

record! {
    /// A residual's place in its block.
    struct Step {
        is_valid: bool,
        is_first: bool,
        is_last: bool,
        is_odd: bool,
        is_reference: bool,
        plan: Plan,
        k: Bits<6>,
    }
}

/// Joins fields of low bits two by two. A reference sample, and a block's last field, may stay alone.
#[block]
#[derive(LogicBlock, Default)]
struct FieldJoiner<const H: usize, const B: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    advances: Signal<In, bool>,
    step: Signal<In, Step>,
    /// At the top, with its first bit highest.
    field: Signal<In, Bits<H>>,
    pushes: Signal<Out, bool>,
    pair: Signal<Out, Bits<B>>,
    joined: Reg<Bits<B>>,
    is_complete: Reg<bool>,
    /// The length of the first field less one, while it waits for a second.
    gap: Reg<Bits<5>>,
    has_first: Reg<bool>,
    reversed: Signal<Local, Bits<H>>,
    has_field: Signal<Local, bool>,
    completes: Signal<Local, bool>,
}

#[hdl]
impl<const H: usize, const B: usize> Logic for FieldJoiner<H, B> {
    fn update(&mut self) {
        wire_up!(self);
        self.pushes.next = self.is_complete.q.val();
        self.pair.next = self.joined.q.val();
        self.reversed.next = 0.into();
        for i in 0..H {
            self.reversed.next =
                self.reversed.val().replace_bit(i, self.field.val().get_bit(H - 1 - i));
        }
        self.has_field.next = self.advances.val()
            && self.step.val().is_valid
            && (self.step.val().is_reference || self.step.val().k.any());
        self.completes.next =
            self.has_first.q.val() || self.step.val().is_reference || self.step.val().is_last;

        self.is_complete.d.next = self.has_field.val() && self.completes.val();
        if self.has_field.val() {
            self.has_first.d.next = !self.completes.val();
            self.gap.d.next = bit_cast::<5, 6>(self.step.val().k - 1) & (H - 1).to_bits::<5>();
            self.joined.d.next = bit_cast::<B, H>(self.reversed.val());
            if self.has_first.q.val() {
                self.joined.d.next = bit_cast::<B, H>(bit_cast::<H, B>(self.joined.q.val()))
                    | ((bit_cast::<B, H>(self.reversed.val()) << 1) << self.gap.q.val());
            }
        }
        if self.reset.val() {
            self.is_complete.d.next = false;
            self.has_first.d.next = false;
        }
    }
}

/// Gathers the unary codes of a block in a register.
#[block]
#[derive(LogicBlock, Default)]
struct UnaryEncoder {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    advances: Signal<In, bool>,
    step: Signal<In, Step>,
    /// The residual's unary code in a split, and its pair's in the second extension.
    quotient: Signal<In, Bits<8>>,
    pair_code: Signal<In, Bits<8>>,
    is_complete: Signal<Out, bool>,
    block: Signal<Out, SplitBlock>,
    mask: Setting<Bits<UNARY_BITS>>,
    /// The step whose zeros are chosen, and whether a one follows them.
    chosen: Reg<Step>,
    zeros: Reg<Bits<8>>,
    has_one: Reg<bool>,
    /// The step whose one is placed, at `length` − 1.
    placed: Reg<Step>,
    length: Reg<Bits<8>>,
    sets_one: Reg<bool>,
    gathered: Reg<SplitBlock>,
    has_block: Reg<bool>,
    earlier_length: Signal<Local, Bits<8>>,
    earlier_codes: Signal<Local, Bits<UNARY_BITS>>,
}

#[hdl]
impl Logic for UnaryEncoder {
    fn update(&mut self) {
        wire_up!(self);
        self.is_complete.next = self.has_block.q.val();
        self.block.next = self.gathered.q.val();
        self.earlier_length.next = self.length.q.val();
        if self.chosen.q.val().is_first {
            self.earlier_length.next = 0.into();
        }
        self.earlier_codes.next = self.gathered.q.val().unary;
        if self.placed.q.val().is_first {
            self.earlier_codes.next = 0.into();
        }

        if self.advances.val() {
            self.chosen.d.next = self.step.val();
            self.zeros.d.next = 0.into();
            self.has_one.d.next = false;
            if self.step.val().plan.option == CodeOption::Split && !self.step.val().is_reference {
                self.zeros.d.next = self.quotient.val();
                self.has_one.d.next = true;
            } else if self.step.val().plan.option == CodeOption::Pairs && self.step.val().is_odd {
                self.zeros.d.next = self.pair_code.val();
                self.has_one.d.next = true;
            } else if self.step.val().plan.option == CodeOption::Zeros && self.step.val().is_last {
                self.zeros.d.next = bit_cast::<8, 6>(self.step.val().plan.argument);
            }

            self.placed.d.next = self.chosen.q.val();
            self.length.d.next =
                self.earlier_length.val() + self.zeros.q.val() + self.has_one.q.val();
            self.sets_one.d.next = self.has_one.q.val();

            self.has_block.d.next = self.placed.q.val().is_valid && self.placed.q.val().is_last;
            self.gathered.d.next.plan = self.placed.q.val().plan;
            self.gathered.d.next.k = self.placed.q.val().k;
            self.gathered.d.next.unary_length = self.length.q.val();
            self.gathered.d.next.unary = self.earlier_codes.val();
            if self.sets_one.q.val() {
                self.gathered.d.next.unary = self.earlier_codes.val()
                    | (bit_cast::<UNARY_BITS, 256>((bits::<256>(1) << self.length.q.val()) >> 1)
                        & self.mask.val());
            }
        }
        if self.reset.val() {
            self.chosen.d.next.is_valid = false;
            self.placed.d.next.is_valid = false;
            self.has_block.d.next = false;
        }
    }
}

/// Takes a block of residuals for each plan, a residual in every cycle, and splits them as it says.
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
    /// The queue always has room: no more than two blocks' fields are ever in it.
    pub pushes_fields: Signal<Out, bool>,
    pub fields: Signal<Out, Bits<B>>,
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
            quotient_mask: Setting::of(4 * format.block - 1),
            index: Counter::new(format.block),
            pairs: PairEncoder::new(),
            steps: Delay::new(PAIR_LATENCY - 1).with_reset(),
            quotients: Delay::new(PAIR_LATENCY - 1),
            unary: UnaryEncoder { mask: unary_mask(format), ..UnaryEncoder::default() },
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
        self.source.valid.next = self.unary.is_complete.val();
        self.source.beat.next = self.unary.block.val();

        if self.reset.val() {
            self.has_plan.d.next = false;
            self.taken.d.next.is_valid = false;
            self.shifted.d.next.is_valid = false;
        }
    }
}
