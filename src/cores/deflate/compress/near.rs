//! The CAM: the exact length of the match at every near distance, and the longest of them.

use crate::cores::lz77::cam::{CamCell, Entry};
use crate::stream::prelude::*;

record! {
    pub struct Candidate {
        /// Up to the bytes that are compared; zero if there is no match.
        pub length: Bits<5>,
        /// The distance less one.
        pub offset: Bits<15>,
    }
}

/// How many of the lowest bits are set.
#[block]
#[derive(LogicBlock, Default)]
pub struct Run {
    pub equal: Signal<In, Bits<16>>,
    pub length: Signal<Out, Bits<5>>,
    stop: Signal<Local, Bits<16>>,
}

#[hdl]
impl Logic for Run {
    fn update(&mut self) {
        self.stop.next = !self.equal.val() & (self.equal.val() + 1);
        self.length.next = (bits::<5>(0) + self.equal.val().all()) << 4;
        self.length.next = self
            .length
            .val()
            .replace_bit(0, (self.stop.val() & 0xaaaa).any())
            .replace_bit(1, (self.stop.val() & 0xcccc).any());
        self.length.next = self
            .length
            .val()
            .replace_bit(2, (self.stop.val() & 0xf0f0).any())
            .replace_bit(3, (self.stop.val() & 0xff00).any());
    }
}

/// Measures the match at one near distance. It remembers its last sixteen comparisons, which are a
/// match that started sixteen bytes ago.
#[block]
#[derive(LogicBlock, Default)]
struct NearCell {
    clock: Signal<In, Clock>,
    position: Signal<In, Bits<15>>,
    before: Signal<In, Entry>,
    sought: Signal<In, Bits<8>>,
    open: Signal<In, Bits<16>>,
    advances: Signal<In, bool>,
    clears: Signal<In, bool>,
    entry: Signal<Out, Entry>,
    candidate: Signal<Out, Candidate>,
    cam: CamCell,
    run: Run,
    found: Reg<Bits<16>>,
    length: Reg<Bits<5>>,
}

#[hdl]
impl Logic for NearCell {
    fn update(&mut self) {
        wire_up!(self);
        self.cam.before.next = self.before.val();
        self.cam.sought.next = self.sought.val();
        self.cam.shifts.next = self.advances.val();
        self.cam.clears.next = self.clears.val();
        self.entry.next = self.cam.entry.val();
        self.run.equal.next = self.found.q.val() & self.open.val();
        if self.advances.val() {
            self.found.d.next = (self.found.q.val() >> 1).replace_bit(15, self.cam.found.val());
            self.length.d.next = self.run.length.val();
        }
        self.candidate.next.length = self.length.q.val();
        self.candidate.next.offset = self.position.val();
    }
}

/// Passes on the longer of two matches, a step later.
#[block]
#[derive(LogicBlock, Default)]
pub struct Longer {
    pub clock: Signal<In, Clock>,
    pub near: Signal<In, Candidate>,
    pub far: Signal<In, Candidate>,
    pub advances: Signal<In, bool>,
    pub longer: Signal<Out, Candidate>,
    chosen: Reg<Candidate>,
}

#[hdl]
impl Logic for Longer {
    fn update(&mut self) {
        wire_up!(self);
        if self.advances.val() {
            if self.far.val().length > self.near.val().length {
                self.chosen.d.next = self.far.val();
            } else {
                self.chosen.d.next = self.near.val();
            }
        }
        self.longer.next = self.chosen.q.val();
    }
}

/// Finds the longest match among the nearest distances, in a CAM. Its answer is for the byte that
/// entered 17 steps ago, and one more for each level of its tree.
#[block]
#[derive(LogicBlock, Default)]
pub struct Near {
    pub clock: Signal<In, Clock>,
    pub entering: Signal<In, Entry>,
    pub open: Signal<In, Bits<16>>,
    pub advances: Signal<In, bool>,
    pub clears: Signal<In, bool>,
    pub best: Signal<Out, Candidate>,
    cells: Vec<NearCell>,
    nodes: Vec<Longer>,
    /// The nodes whose children are nodes.
    _inner: usize,
    inner: Setting<Bits<16>>,
}

impl Near {
    pub fn new(cells: usize) -> Self {
        Self {
            cells: many(cells),
            nodes: many(cells - 1),
            _inner: cells / 2 - 1,
            inner: Setting::of(cells / 2 - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Near {
    fn update(&mut self) {
        wire_up!(self);
        self.cells[0].before.next = self.entering.val();
        for i in 1..self.cells.len() {
            self.cells[i].before.next = self.cells[i - 1].entry.val();
        }
        for i in 0..self.cells.len() {
            self.cells[i].position.next = i.to_bits();
            self.cells[i].sought.next = self.entering.val().symbol;
            self.cells[i].open.next = self.open.val();
            self.cells[i].advances.next = self.advances.val();
            self.cells[i].clears.next = self.clears.val();
        }
        for i in 0..self.nodes.len() {
            self.nodes[i].advances.next = self.advances.val();
        }
        for i in 0..self._inner {
            self.nodes[i].near.next = self.nodes[2 * i + 1].longer.val();
            self.nodes[i].far.next = self.nodes[2 * i + 2].longer.val();
        }
        for i in self._inner..self.nodes.len() {
            self.nodes[i].near.next =
                self.cells[2 * (i - self.inner.val().index())].candidate.val();
            self.nodes[i].far.next =
                self.cells[2 * (i - self.inner.val().index()) + 1].candidate.val();
        }
        self.best.next = self.nodes[0].longer.val();
    }
}
