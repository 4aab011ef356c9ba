//! Fills each match's last cells, which may be in earlier beats than its end.

use super::cell::{Cell, Cells, OPEN_BIT};
use super::sequencer::{FILLED, Sequences};
use crate::hdl::Delay;
use crate::stream::prelude::*;

record! {
    struct Standing {
        valid: bool,
        closes: bool,
        has_gap: bool,
    }
}

/// Holds each beat until no later match can reach it. It moves in lockstep with the parser.
#[block]
#[derive(LogicBlock, Default)]
pub struct CellFiller<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub steps: Signal<In, bool>,
    pub sequences: Signal<In, Sequences<N>>,
    pub valid: Signal<Out, bool>,
    pub cells: Signal<Out, Cells<N>>,
    /// The cells that a later match can still reach.
    waiting: Vec<Reg<Cell>>,
    /// The waiting cells, and then the entering beat's.
    in_view: Vec<Signal<Local, Cell>>,
    standings: Delay<Standing>,
    result: Reg<Cells<N>>,
    has_result: Reg<bool>,
    last_cell: Signal<Local, Cell>,
}

impl<const N: usize> CellFiller<N> {
    pub fn new() -> Self {
        let beats = (FILLED - 1).div_ceil(N);
        Self {
            waiting: many(beats * N),
            in_view: many(beats * N + N),
            standings: Delay::new(beats).with_reset(),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for CellFiller<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.valid.next = self.has_result.q.val();
        self.cells.next = self.result.q.val();
        self.standings.advances.next = self.steps.val();
        self.standings.data_in.next.valid = self.sequences.val().marks.valid;
        self.standings.data_in.next.closes = self.sequences.val().marks.closes;
        self.standings.data_in.next.has_gap = false;
        for g in 0..N.div_ceil(4) {
            self.last_cell.next = self.sequences.val().fillings[g].cells[FILLED - 1];
            if self.sequences.val().fillings[g].found {
                self.standings.data_in.next.has_gap =
                    !self.last_cell.val().is_kept && self.last_cell.val().byte.get_bit(OPEN_BIT);
            }
        }

        for i in 0..self.waiting.len() {
            self.in_view[i].next = self.waiting[i].q.val();
        }
        for i in 0..N {
            self.in_view[self.waiting.len() + i].next = self.sequences.val().cells[i];
        }
        for i in 0..N {
            for k in 0..FILLED {
                if self.sequences.val().fillings[i / 4].found
                    && self.sequences.val().fillings[i / 4].lane == (i & 3).to_bits::<2>()
                    && (k > 0 || self.sequences.val().fillings[i / 4].cells[0].is_kept)
                {
                    self.in_view[self.waiting.len() + i + k + 1 - FILLED].next =
                        self.sequences.val().fillings[i / 4].cells[k];
                }
            }
        }

        if self.steps.val() {
            for i in 0..self.waiting.len() {
                self.waiting[i].d.next = self.in_view[i + N].val();
            }
        }
        for i in 0..N {
            self.result.d.next.cells[i] = self.in_view[i].val();
        }
        self.result.d.next.closes = self.standings.data_out.val().closes;
        self.result.d.next.has_gap = self.standings.data_out.val().has_gap;
        self.has_result.d.next =
            self.steps.val() && self.standings.data_out.val().valid && !self.reset.val();
    }
}
