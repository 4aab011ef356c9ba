//! A skid buffer: a beat a cycle, with every output straight from a register.

use systole_hdl::{AnyWidth, Payload};

use super::prelude::*;

/// A skid buffer: it passes a beat in every cycle, and each of its outputs comes from a register.
#[block]
#[derive(LogicBlock, Default)]
pub struct SkidBuffer<T: Synth> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The reset.
    pub reset: Signal<In, bool>,
    /// What enters.
    pub sink: Sink<T>,
    /// What leaves.
    pub source: Source<T>,
    shown: Reg<T>,
    showing: Reg<bool>,
    /// The beat that arrived while `shown` was stalled.
    spare: Reg<T>,
    /// Low while `spare` is in use. Only a reset leaves both this and `showing` low.
    open: Reg<bool>,
    any_width: AnyWidth<T, SkidBuffer<Payload>>,
}

stage!([T: Value] SkidBuffer<T>: T => T);

#[hdl]
impl<T: Synth> Logic for SkidBuffer<T> {
    fn update(&mut self) {
        wire_up!(self);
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
