//! Counts the runs of literals that cross from beat to beat.

use super::super::format::Format;
use super::cell::{Cell, HeaderCells};
use super::sequencer::Edges;
use super::tags::{Run, RunAdder, RunCoder, RunHeader, empty_run, laps_mask};
use crate::stream::prelude::*;

record! {
    /// What one beat tells of the run of literals that came into it.
    pub struct Crossing {
        /// The run has ended, and `header` is valid.
        pub ends: bool,
        pub header: RunHeader,
        /// The run is the whole block, so the block is to be stored.
        pub is_stored: bool,
        /// The header has no cells of its own, so the writer has to insert it.
        pub is_spliced: bool,
        /// `patch` is valid, and replaces the open cells before the run.
        pub patches: bool,
        pub patch: Lanes<Cell, 2>,
    }
}

/// Gives each run's header when the run ends. It reports a long run as soon as the run is long, so
/// that the cells before it need not wait.
#[block]
#[derive(LogicBlock, Default)]
pub struct RunCounter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub edges: Signal<In, Edges>,
    /// It comes two cycles after `edges`.
    pub crossing: Signal<Out, Crossing>,
    empty_run: Setting<Bits<8>>,
    laps_mask: Setting<Bits<16>>,
    may_store: Setting<bool>,
    run: Reg<Run>,
    continued: RunAdder,
    begun: RunAdder,
    /// The previous cycle's `edges`.
    seen: Reg<Edges>,
    /// The run, with that beat's leading literals added.
    reached: Reg<Run>,
    /// The run is its block's first, and has no cells before it.
    is_first: Reg<bool>,
    is_patched: Reg<bool>,
    coder: RunCoder,
    header_cells: HeaderCells,
    result: Reg<Crossing>,
    ends: Signal<Local, bool>,
    is_stored: Signal<Local, bool>,
}

impl RunCounter {
    /// A counter for blocks of up to `block` bytes.
    pub fn new(format: Format, block: usize, may_store: bool) -> Self {
        Self {
            empty_run: empty_run(format),
            laps_mask: Setting::of(laps_mask(block)),
            may_store: Setting::new(may_store),
            continued: RunAdder::new(format),
            begun: RunAdder::new(format),
            coder: RunCoder::new(format),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for RunCounter {
    fn update(&mut self) {
        wire_up!(self);
        self.crossing.next = self.result.q.val();
        self.continued.run.next = self.run.q.val();
        self.continued.literals.next = self.edges.val().leading;
        self.begun.run.next = bits_as::<Run>(false);
        self.begun.run.next.rest = self.empty_run.val();
        self.begun.literals.next = self.edges.val().trailing;
        self.seen.d.next = self.edges.val();
        self.reached.d.next.rest = self.continued.sum.val().rest;
        self.reached.d.next.laps = self.continued.sum.val().laps & self.laps_mask.val();
        if self.reset.val() || (self.edges.val().marks.valid && self.edges.val().marks.closes) {
            self.run.d.next.rest = self.empty_run.val();
            self.run.d.next.laps = 0.into();
        } else if self.edges.val().marks.valid && self.edges.val().has_match {
            self.run.d.next.rest = self.begun.sum.val().rest;
            self.run.d.next.laps = self.begun.sum.val().laps & 1;
        } else if self.edges.val().marks.valid {
            self.run.d.next.rest = self.continued.sum.val().rest;
            self.run.d.next.laps = self.continued.sum.val().laps & self.laps_mask.val();
        }

        self.coder.run.next = self.reached.q.val();
        self.coder.nibble.next = self.seen.q.val().nibble;
        self.header_cells.header.next = self.coder.header.val();
        self.ends.next = self.seen.q.val().marks.valid
            && (self.seen.q.val().has_match || self.seen.q.val().marks.closes);
        self.is_stored.next =
            self.may_store.val() && self.is_first.q.val() && !self.seen.q.val().has_match;
        self.result.d.next.ends = self.ends.val();
        self.result.d.next.header = self.coder.header.val();
        self.result.d.next.is_stored = self.is_stored.val();
        self.result.d.next.is_spliced = self.ends.val()
            && !self.is_stored.val()
            && (self.is_first.q.val() || self.coder.header.val().is_long);
        self.result.d.next.patch = self.header_cells.cells.val();
        self.result.d.next.patches = !self.is_first.q.val()
            && !self.is_patched.q.val()
            && (self.ends.val()
                || (self.seen.q.val().marks.valid && self.coder.header.val().is_long));
        if self.ends.val() {
            self.is_first.d.next = self.seen.q.val().marks.closes;
            self.is_patched.d.next = false;
        } else if self.seen.q.val().marks.valid {
            self.is_patched.d.next = self.coder.header.val().is_long;
        }

        if self.reset.val() {
            self.seen.d.next.marks.valid = false;
            self.is_first.d.next = true;
            self.is_patched.d.next = false;
            self.result.d.next.ends = false;
            self.result.d.next.is_spliced = false;
            self.result.d.next.patches = false;
        }
    }
}
