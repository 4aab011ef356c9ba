//! The content-addressable memory (section 3.1): the window as a shift register, in segments.
//!
//! ```text
//! byte ─▶ [ 1 ]─▶[ 2 ]─▶ ⋯       each cell compares its symbol with the byte
//!           │      │
//!         finder: which distances have matched all along? ─▶ priority tree ─▶ tokenizer
//! ```

use super::priority::{Nearest, PositionRecord, PriorityTree, Search, Segments};
use super::tokenizer::{Match, Probe, Tokenizer};
use crate::stream::prelude::*;
use systole_hdl::parts::Leaf;
use systole_hdl::support::is_new;

record! {
    pub struct Entry {
        pub symbol: Bits<8>,
        pub is_filled: bool,
    }
}

/// One byte of the window, and its comparator.
#[block]
#[derive(LogicBlock, Default)]
pub struct CamCell {
    pub clock: Signal<In, Clock>,
    pub before: Signal<In, Entry>,
    pub sought: Signal<In, Bits<8>>,
    pub shifts: Signal<In, bool>,
    pub clears: Signal<In, bool>,
    pub entry: Signal<Out, Entry>,
    /// The paper's `Found`.
    pub found: Signal<Out, bool>,
    held: Reg<Entry>,
}

impl Logic for CamCell {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.entry.next = self.held.q.val();
        self.found.next =
            self.held.q.val().is_filled && self.held.q.val().symbol == self.sought.val();
        if self.shifts.val() {
            self.held.d.next = self.before.val();
        }
        if self.clears.val() {
            self.held.d.next.is_filled = false;
        }
    }
}

/// A run of the window's cells, and the record of which of them still match.
#[block]
#[derive(LogicBlock, Default)]
struct Segment {
    clock: Signal<In, Clock>,
    position: Signal<In, Bits<16>>,
    before: Signal<In, Entry>,
    probe: Signal<In, Probe>,
    search: Signal<In, Search>,
    after: Signal<Out, Entry>,
    continues: Signal<Out, bool>,
    result: Signal<Out, Nearest>,
    cells: Vec<CamCell>,
    finder: PositionRecord,
    found: Signal<Local, Bits<16>>,
}

impl Leaf<Nearest> for Segment {
    fn result(&self) -> Nearest {
        self.result.val()
    }

    fn has_new_input(&self) -> bool {
        is_new(&self.clock)
            || is_new(&self.position)
            || is_new(&self.before)
            || is_new(&self.probe)
            || is_new(&self.search)
    }
}

#[hdl]
impl Logic for Segment {
    fn update(&mut self) {
        wire_up!(self);
        self.cells[0].before.next = self.before.val();
        for i in 1..self.cells.len() {
            self.cells[i].before.next = self.cells[i - 1].entry.val();
        }
        self.after.next = self.cells[self.cells.len() - 1].entry.val();
        self.found.next = 0.into();
        for i in 0..self.cells.len() {
            self.cells[i].sought.next = self.probe.val().byte;
            self.cells[i].shifts.next = self.probe.val().valid;
            self.cells[i].clears.next = self.probe.val().end;
            self.found.next = self.found.val().replace_bit(i, self.cells[i].found.val());
        }
        self.finder.position.next = self.position.val();
        self.finder.found.next = self.found.val();
        self.finder.search.next = self.search.val();
        self.continues.next = self.finder.continues.val();
        self.result.next = self.finder.nearest.val();
    }
}

/// Takes a probe in every cycle, and cannot be stalled. Gives a beat for each valid one.
#[block]
#[derive(LogicBlock, Default)]
pub struct Cam {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Probe>,
    pub source: Source<Match>,
    probe: Reg<Probe>,
    tree: PriorityTree<Segment>,
    tokenizer: Tokenizer,
    continues: Signal<Local, bool>,
}

stage!(Cam: Probe => Match);

impl Cam {
    pub fn new(window: usize) -> Self {
        let segments = Segments::new(window);
        let segment = |_| Segment {
            cells: many(segments.cells),
            finder: PositionRecord::new(segments),
            ..Segment::default()
        };
        Self {
            tree: PriorityTree::new((0..segments.count).map(segment).collect()),
            tokenizer: Tokenizer::new(segments),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Cam {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.probe.d.next = self.sink.beat.val();
        self.probe.d.next.valid = self.sink.valid.val() && !self.reset.val();
        self.probe.d.next.end =
            (self.sink.valid.val() && self.sink.beat.val().end) || self.reset.val();
        self.tree.leaves[0].before.next.symbol = self.probe.q.val().byte;
        self.tree.leaves[0].before.next.is_filled = true;
        for i in 1..self.tree.leaves.len() {
            self.tree.leaves[i].before.next = self.tree.leaves[i - 1].after.val();
        }
        for i in 0..self.tree.leaves.len() {
            self.tree.leaves[i].position.next = i.to_bits();
            self.tree.leaves[i].probe.next = self.probe.q.val();
            self.tree.leaves[i].search.next = self.tokenizer.search.val();
        }
        self.continues.next = false;
        for i in 0..self.tree.leaves.len() {
            self.continues.next = self.continues.val() || self.tree.leaves[i].continues.val();
        }

        self.tokenizer.probe.next = self.probe.q.val();
        self.tokenizer.continues.next = self.continues.val();
        self.tokenizer.nearest.next = self.tree.result.val();
        self.source.valid.next = self.tokenizer.result.val().valid;
        self.source.beat.next = self.tokenizer.result.val();
    }
}

inputs!(Cam: clock, reset, sink.valid, sink.beat, source.ready);
