//! The choice of each block's code option, by the row of cells in `cell.rs`.

use super::super::code_option::CodeOption;
use super::super::format::Format;
use super::super::position::BlockPosition;
use super::cell::{CostCell, CostLink, most_zeros};
use super::pairs::{PAIR_LATENCY, PairCosts};
use crate::hdl::Delay;
use crate::stream::Counter;
use crate::stream::prelude::*;

record! {
    /// How a block is to be coded.
    pub struct Plan {
        pub option: CodeOption,
        /// The block's ID; for `Zeros`, the unary code of the run.
        pub argument: Bits<6>,
        /// The block's first sample is a reference sample.
        pub starts_interval: bool,
        /// The block's CDS has a reference sample, which in a run may be an earlier block's.
        pub has_reference: bool,
        pub ends_segment: bool,
        /// With `End`: the packet has failed.
        pub error: bool,
    }
}

record! {
    /// What travels beside a block's last residual, or alone for the packet's end.
    struct Tag {
        is_valid: bool,
        is_zero: bool,
        has_reference: bool,
        ends_segment: bool,
        end: bool,
        error: bool,
    }
}

/// Gives each block of residuals the shortest code option. Runs of zero blocks are not yet counted.
#[block]
#[derive(LogicBlock, Default)]
pub struct OptionSelector<const H: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<H>>,
    pub source: Source<Plan>,
    /// The largest split's ID.
    first_id: Setting<Bits<5>>,
    /// The shift that puts that split's quotient above a link's `rest`.
    alignment: Setting<Bits<6>>,
    uncoded_id: Setting<Bits<5>>,
    /// The number of zeros at which the first cell ties with no compression.
    first_bound: Setting<Bits<8>>,
    first_bound_with_reference: Setting<Bits<8>>,
    index: Counter,
    position: BlockPosition,
    /// The block so far has only zero residuals.
    is_zero: Reg<bool>,
    entered: Reg<CostLink<H>>,
    had_reference: Reg<bool>,
    /// A cell for each split; no chain if the samples are too narrow for any.
    splits: Vec<Chain<CostCell<H>>>,
    pair_costs: PairCosts<H>,
    extension: CostCell<H>,
    tags: Delay<Tag>,
    takes: Signal<Local, bool>,
    is_reference: Signal<Local, bool>,
    aligned: Signal<Local, Bits<40>>,
    id: Signal<Local, Bits<5>>,
}

stage!([const H: usize] OptionSelector<H>: Token<H> => Plan);

/// The steps from a block's last residual to its plan: the entry, each cell, the pairs, and the verdict's lag.
pub fn selector_latency(format: Format) -> usize {
    1 + (format.splits() + 1) + PAIR_LATENCY + 1
}

impl<const H: usize> OptionSelector<H> {
    pub fn new(format: Format) -> Self {
        let splits = format.splits();
        let chain = (splits > 0).then(|| Chain::new(splits, || CostCell::new(format)));
        let saved_bits = format.sample.bits - splits;
        Self {
            first_id: Setting::of(splits),
            alignment: Setting::of(H + 1 - splits),
            uncoded_id: Setting::of(format.uncoded_id()),
            first_bound: Setting::of(saved_bits * format.block),
            first_bound_with_reference: Setting::of(saved_bits * (format.block - 1)),
            index: Counter::new(format.block),
            position: BlockPosition::new(format),
            splits: Vec::from_iter(chain),
            pair_costs: PairCosts::new(most_zeros(format)),
            extension: CostCell::new(format),
            tags: Delay::new(selector_latency(format)).with_reset(),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize> Logic for OptionSelector<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.takes.next = self.sink.valid.val() && self.source.ready.val();
        self.index.steps.next = self.takes.val() && !self.sink.beat.val().end;
        self.index.clears.next = false;
        self.position.steps.next = self.takes.val() && self.index.is_last.val();
        self.position.clears.next = self.takes.val() && self.sink.beat.val().end;
        self.is_reference.next = self.index.is_first.val() && self.position.has_reference.val();

        self.tags.advances.next = self.source.ready.val();
        self.tags.data_in.next.is_valid =
            self.sink.valid.val() && (self.index.is_last.val() || self.sink.beat.val().end);
        self.tags.data_in.next.is_zero = (self.index.is_first.val() || self.is_zero.q.val())
            && (self.is_reference.val() || !self.sink.beat.val().data.any());
        self.tags.data_in.next.has_reference = self.position.has_reference.val();
        self.tags.data_in.next.ends_segment = self.position.ends_segment.val();
        self.tags.data_in.next.end = self.sink.beat.val().end;
        self.tags.data_in.next.error = self.sink.beat.val().error;
        if self.takes.val() {
            self.is_zero.d.next = self.tags.data_in.val().is_zero;
        }

        self.aligned.next = bit_cast::<40, H>(self.sink.beat.val().data) << self.alignment.val();
        if self.is_reference.val() {
            self.aligned.next = 0.into();
        }
        if self.source.ready.val() {
            self.entered.d.next.is_valid = self.sink.valid.val() && !self.sink.beat.val().end;
            self.entered.d.next.ends_block = self.index.is_last.val();
            self.entered.d.next.quotient = self.aligned.val().get_bits::<8>(H);
            self.entered.d.next.is_large = false;
            self.entered.d.next.rest = bit_cast::<H, 40>(self.aligned.val());
            // The verdict is a step behind the residuals.
            self.had_reference.d.next = self.position.has_reference.val();
            self.entered.d.next.verdict.id = self.uncoded_id.val();
            self.entered.d.next.verdict.has_reference = self.had_reference.q.val();
            self.entered.d.next.verdict.handicap = !self.first_bound.val();
            if self.had_reference.q.val() {
                self.entered.d.next.verdict.handicap = !self.first_bound_with_reference.val();
            }
        }
        if self.reset.val() {
            self.entered.d.next.is_valid = false;
        }

        self.pair_costs.advances.next = self.source.ready.val();
        self.pair_costs.before.next = self.entered.q.val();
        for i in 0..self.splits.len() {
            self.splits[i].shared.next.advances = self.source.ready.val();
            self.splits[i].shared.next.first_id = self.first_id.val();
            self.splits[i].data_in.next = self.entered.q.val();
            self.pair_costs.before.next = self.splits[i].data_out.val();
        }
        self.extension.io.shared.next.advances = self.source.ready.val();
        self.extension.io.shared.next.first_id = 0.into();
        self.extension.io.position.next = 0.into();
        self.extension.io.input.next = self.pair_costs.after.val();

        self.id.next = self.extension.io.output.val().verdict.id;
        self.source.valid.next = self.tags.data_out.val().is_valid;
        self.source.beat.next.argument = bit_cast::<6, 5>(self.id.val());
        self.source.beat.next.starts_interval = self.tags.data_out.val().has_reference;
        self.source.beat.next.has_reference = self.tags.data_out.val().has_reference;
        self.source.beat.next.ends_segment = self.tags.data_out.val().ends_segment;
        self.source.beat.next.error = self.tags.data_out.val().error;
        if self.tags.data_out.val().end {
            self.source.beat.next.option = CodeOption::End;
        } else if self.tags.data_out.val().is_zero {
            self.source.beat.next.option = CodeOption::Zeros;
        } else if self.id.val() == self.uncoded_id.val() {
            self.source.beat.next.option = CodeOption::Uncoded;
        } else if self.id.val().any() {
            self.source.beat.next.option = CodeOption::Split;
        } else {
            self.source.beat.next.option = CodeOption::Pairs;
        }
    }
}
