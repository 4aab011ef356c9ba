//! Runs of zero blocks. One block of each run carries its coded data set (CDS), and the others
//! become `Covered`.

use super::super::code_option::CodeOption;
use super::super::format::{Format, REMAINDER_OF_SEGMENT, SEGMENT};
use super::selector::Plan;
use crate::hdl::Delay;
use crate::stream::prelude::*;
use crate::stream::{Counter, SkidBuffer};

/// The groups whose plans [`RunPatcher`] holds: one segment that comes in, and one that goes out.
const ROWS: usize = 2 * SEGMENT;

pub fn run_counter(format: Format) -> Pipeline<Plan, Plan> {
    match format.channels {
        1 => Pipeline::of("runs", RunMerger::default()),
        channels => Pipeline::of("runs", RunPatcher::new(channels))
            .then("patched_skid", SkidBuffer::default()),
    }
}

record! {
    /// The zero blocks of a channel that come right before its present block.
    struct Run {
        blocks: Bits<6>,
        has_reference: bool,
    }
}

/// Extends a run by one zero block.
#[block]
#[derive(LogicBlock, Default)]
struct RunExtender {
    earlier: Signal<In, Run>,
    plan: Signal<In, Plan>,
    /// `plan`, with the code and the reference of the whole run.
    whole: Signal<Out, Plan>,
    /// The run that a next zero block would extend. It is empty unless `plan` is of a zero block
    /// whose segment goes on.
    later: Signal<Out, Run>,
    blocks: Signal<Local, Bits<6>>,
}

#[hdl]
impl Logic for RunExtender {
    fn update(&mut self) {
        self.blocks.next = self.earlier.val().blocks + 1;
        self.whole.next = self.plan.val();
        self.whole.next.has_reference =
            self.plan.val().has_reference || self.earlier.val().has_reference;
        if self.earlier.val().blocks < REMAINDER_OF_SEGMENT.to_bits::<6>() {
            self.whole.next.argument = self.earlier.val().blocks;
        } else if self.plan.val().ends_segment {
            self.whole.next.argument = REMAINDER_OF_SEGMENT.to_bits();
        } else {
            self.whole.next.argument = self.blocks.val();
        }
        self.later.next = bits_as::<Run>(false);
        if self.plan.val().option == CodeOption::Zeros && !self.plan.val().ends_segment {
            self.later.next.blocks = self.blocks.val();
            self.later.next.has_reference = self.whole.val().has_reference;
        }
    }
}

/// Gives a run's CDS to its last block, so each zero block waits here for the next block. With one
/// channel nothing lies between the blocks of a run, so the code stream is the same.
#[block]
#[derive(LogicBlock, Default)]
struct RunMerger {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Plan>,
    source: Source<Plan>,
    held: Reg<Plan>,
    is_holding: Reg<bool>,
    earlier: Reg<Run>,
    extender: RunExtender,
    /// The held block's run may go on.
    is_open: Signal<Local, bool>,
    /// The entering block continues that run.
    goes_on: Signal<Local, bool>,
}

stage!(RunMerger: Plan => Plan);

#[hdl]
impl Logic for RunMerger {
    fn update(&mut self) {
        wire_up!(self);
        self.extender.earlier.next = self.earlier.q.val();
        self.extender.plan.next = self.held.q.val();
        self.is_open.next =
            self.held.q.val().option == CodeOption::Zeros && !self.held.q.val().ends_segment;
        self.goes_on.next = self.is_open.val() && self.sink.beat.val().option == CodeOption::Zeros;

        self.sink.ready.next = !self.is_holding.q.val();
        self.source.valid.next =
            self.is_holding.q.val() && (!self.is_open.val() || self.sink.valid.val());
        self.source.beat.next = self.held.q.val();
        if self.held.q.val().option == CodeOption::Zeros {
            self.source.beat.next = self.extender.whole.val();
        }
        if self.goes_on.val() {
            self.source.beat.next.option = CodeOption::Covered;
        }

        if !self.is_holding.q.val() {
            self.held.d.next = self.sink.beat.val();
            self.is_holding.d.next = self.sink.valid.val();
        } else if self.source.valid.val() && self.source.ready.val() {
            self.is_holding.d.next = false;
            self.earlier.d.next = bits_as::<Run>(false);
            if self.goes_on.val() {
                self.earlier.d.next = self.extender.later.val();
            }
        }
        if self.reset.val() {
            self.is_holding.d.next = false;
            self.earlier.d.next = bits_as::<Run>(false);
        }
    }
}

/// Gives a run's CDS to its first block, where the decoder needs it among the other channels'
/// blocks. While any run is open, plans wait in a RAM with a row for each group. Each zero block
/// rewrites the plan of its run's first block.
#[block]
#[derive(LogicBlock, Default)]
struct RunPatcher {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Plan>,
    source: Source<Plan>,
    plans: Ram<Plan>,
    /// Each channel's open run. These are ignored in a packet's first group.
    runs: Delay<Run>,
    is_first_group: Reg<bool>,
    extender: RunExtender,
    written_row: Reg<Bits<7>>,
    written_channel: Counter,
    /// The plan on the input has been stored, and now its run's first plan is rewritten.
    is_patching: Reg<bool>,
    /// A channel of this group has left its run open.
    has_open_run: Reg<bool>,
    /// The rows before this one are final.
    released_row: Reg<Bits<7>>,
    read_row: Reg<Bits<7>>,
    read_channel: Counter,
    is_showing: Reg<bool>,
    row: Signal<Local, Bits<7>>,
    is_end: Signal<Local, bool>,
    leaves_open: Signal<Local, bool>,
    leaves: Signal<Local, bool>,
}

stage!(RunPatcher: Plan => Plan);

impl RunPatcher {
    fn new(channels: usize) -> Self {
        Self {
            plans: Ram::block(ROWS * channels),
            runs: Delay::new(channels),
            written_channel: Counter::new(channels),
            read_channel: Counter::new(channels),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for RunPatcher {
    fn update(&mut self) {
        wire_up!(self);
        self.extender.plan.next = self.sink.beat.val();
        self.extender.earlier.next = self.runs.data_out.val();
        if self.is_first_group.q.val() {
            self.extender.earlier.next = bits_as::<Run>(false);
        }
        self.runs.advances.next = self.is_patching.q.val();
        self.runs.data_in.next = self.extender.later.val();
        self.is_end.next = self.sink.beat.val().option == CodeOption::End;
        self.leaves_open.next = self.has_open_run.q.val() || self.extender.later.val().blocks.any();

        // The row that is being written is never released, so it can take whatever is offered.
        self.row.next = self.written_row.q.val();
        self.plans.write.next = true;
        self.plans.write_data.next = self.sink.beat.val();
        if self.sink.beat.val().option == CodeOption::Zeros && self.is_patching.q.val() {
            self.row.next =
                self.written_row.q.val() - bit_cast::<7, 6>(self.extender.earlier.val().blocks);
            self.plans.write_data.next = self.extender.whole.val();
            self.plans.write_data.next.starts_interval = self.extender.whole.val().has_reference;
        } else if self.sink.beat.val().option == CodeOption::Zeros {
            self.plans.write_data.next.option = CodeOption::Covered;
        }
        self.plans.write_address.next =
            cat!(bit_cast::<9, 12>(self.written_channel.value.val()), self.row.val());

        self.sink.ready.next = self.is_patching.q.val();
        self.is_patching.d.next = self.sink.valid.val()
            && !self.is_patching.q.val()
            && self.written_row.q.val() + 1 != self.read_row.q.val();
        self.written_channel.steps.next = self.is_patching.q.val() && !self.is_end.val();
        self.written_channel.clears.next = false;
        if self.is_patching.q.val() {
            self.has_open_run.d.next = self.leaves_open.val();
            // The end of a packet has a row of its own.
            if self.written_channel.is_last.val() || self.is_end.val() {
                self.written_row.d.next = self.written_row.q.val() + 1;
                self.is_first_group.d.next = self.is_end.val();
                self.has_open_run.d.next = false;
                if !self.leaves_open.val() {
                    self.released_row.d.next = self.written_row.q.val() + 1;
                }
            }
        }

        self.plans.read.next =
            !self.is_showing.q.val() && self.read_row.q.val() != self.released_row.q.val();
        self.plans.read_address.next =
            cat!(bit_cast::<9, 12>(self.read_channel.value.val()), self.read_row.q.val());
        self.source.valid.next = self.is_showing.q.val();
        self.source.beat.next = self.plans.read_data.val();
        self.leaves.next = self.is_showing.q.val() && self.source.ready.val();
        self.is_showing.d.next =
            self.plans.read.val() || (self.is_showing.q.val() && !self.leaves.val());
        self.read_channel.steps.next = self.leaves.val();
        self.read_channel.clears.next =
            self.leaves.val() && self.plans.read_data.val().option == CodeOption::End;
        if self.read_channel.clears.val() || (self.leaves.val() && self.read_channel.is_last.val())
        {
            self.read_row.d.next = self.read_row.q.val() + 1;
        }

        if self.reset.val() {
            self.is_first_group.d.next = true;
            self.written_row.d.next = 0.into();
            self.is_patching.d.next = false;
            self.has_open_run.d.next = false;
            self.released_row.d.next = 0.into();
            self.read_row.d.next = 0.into();
            self.is_showing.d.next = false;
        }
    }
}
