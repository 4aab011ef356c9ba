//! A skid buffer: a beat a cycle, with every output straight from a register.

use super::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Skid<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<T>,
    pub source: Source<T>,
    shown: Reg<T>,
    showing: Reg<bool>,
    /// The beat that arrived while `shown` was stalled.
    spare: Reg<T>,
    /// Low while `spare` is in use. Reset lowers it with `showing`, which no stall does.
    open: Reg<bool>,
}

stage!([T: Value] Skid<T>: T => T);

impl<T: Synth> Logic for Skid<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shown, showing, spare, open);
        self.sink.ready.next = self.open.q.val();
        self.source.valid.next = self.showing.q.val();
        self.source.beat.next = self.shown.q.val();

        if self.open.q.val() {
            self.spare.d.next = self.sink.beat.val();
            if self.source.ready.val() || !self.showing.q.val() {
                self.shown.d.next = self.sink.beat.val();
                self.showing.d.next = self.sink.valid.val();
            } else {
                self.open.d.next = !self.sink.valid.val();
            }
        } else if self.source.ready.val() || !self.showing.q.val() {
            self.shown.d.next = self.spare.q.val();
            self.open.d.next = true;
        }
        if self.reset.val() {
            self.showing.d.next = false;
            self.open.d.next = false;
        }
    }
}
