//! Puts the headers of crossing runs in their cells, and pairs the beats into words.

use super::cell::{Cell, Cells, OPEN_BIT, SPLICE_BIT};
use crate::stream::prelude::*;

/// Holds a beat with an open cell until its *patch*, which is the header for that cell, has come. A
/// word has `W` cells, which are two beats.
#[block]
#[derive(LogicBlock, Default)]
pub struct Patcher<const N: usize, const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Cells<N>>,
    pub patches: Sink<Lanes<Cell, 2>>,
    /// Up to three more words come after this falls.
    pub has_room: Signal<In, bool>,
    pub valid: Signal<Out, bool>,
    pub word: Signal<Out, Cells<W>>,
    taken: Reg<Cells<N>>,
    patch: Reg<Lanes<Cell, 2>>,
    has_taken: Reg<bool>,
    /// A beat waits for the next, whose patch may start in its last cell.
    held: Reg<Cells<N>>,
    is_holding: Reg<bool>,
    paired: Reg<Cells<W>>,
    is_half_full: Reg<bool>,
    has_word: Reg<bool>,
    takes: Signal<Local, bool>,
    leaving: Signal<Local, Cells<N>>,
    patched: Signal<Local, Cells<N>>,
}

#[hdl]
impl<const N: usize, const W: usize> Logic for Patcher<N, W> {
    fn update(&mut self) {
        wire_up!(self);
        self.valid.next = self.has_word.q.val();
        self.word.next = self.paired.q.val();
        self.takes.next = self.has_room.val()
            && self.sink.valid.val()
            && (!self.sink.beat.val().has_gap || self.patches.valid.val());
        self.sink.ready.next = self.takes.val();
        self.patches.ready.next = self.takes.val() && self.sink.beat.val().has_gap;
        self.has_taken.d.next = self.takes.val();
        self.taken.d.next = self.sink.beat.val();
        self.patch.d.next = self.patches.beat.val();

        self.leaving.next = self.held.q.val();
        self.patched.next = self.taken.q.val();
        self.patched.next.has_gap = self.taken.q.val().has_gap
            && !self.patch.q.val()[1].is_kept
            && self.patch.q.val()[1].byte.get_bit(SPLICE_BIT);
        for i in 0..N {
            if self.has_taken.q.val()
                && !self.taken.q.val().cells[i].is_kept
                && self.taken.q.val().cells[i].byte.get_bit(OPEN_BIT)
            {
                self.patched.next.cells[i] = self.patch.q.val()[1];
                if i == 0 {
                    self.leaving.next.cells[N - 1] = self.patch.q.val()[0];
                } else {
                    self.patched.next.cells[i - 1] = self.patch.q.val()[0];
                }
            }
        }

        self.has_word.d.next = false;
        if self.is_holding.q.val() && (self.has_taken.q.val() || self.held.q.val().closes) {
            self.is_holding.d.next = false;
            self.has_word.d.next = self.is_half_full.q.val() || self.held.q.val().closes;
            self.is_half_full.d.next = !self.is_half_full.q.val() && !self.held.q.val().closes;
            self.paired.d.next.closes = self.held.q.val().closes;
            self.paired.d.next.has_gap = self.held.q.val().has_gap
                || (self.is_half_full.q.val() && self.paired.q.val().has_gap);
            for i in 0..N {
                if self.is_half_full.q.val() {
                    self.paired.d.next.cells[N + i] = self.leaving.val().cells[i];
                } else {
                    self.paired.d.next.cells[i] = self.leaving.val().cells[i];
                    self.paired.d.next.cells[N + i] = bits_as::<Cell>(false);
                }
            }
        }
        if self.has_taken.q.val() {
            self.held.d.next = self.patched.val();
            self.is_holding.d.next = true;
        }
        if self.reset.val() {
            self.has_taken.d.next = false;
            self.is_holding.d.next = false;
            self.is_half_full.d.next = false;
            self.has_word.d.next = false;
        }
    }
}
