//! A register in a stream, where a skid buffer would be too large.

use super::prelude::*;

/// Holds one beat, and passes a beat in every cycle. Unlike a skid buffer it has no multiplexer, and
/// its `ready` follows the receiver's in the same cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct PipelineRegister<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<T>,
    pub source: Source<T>,
    held: Reg<T>,
    is_holding: Reg<bool>,
}

stage!([T: Value] PipelineRegister<T>: T => T);

#[hdl]
impl<T: Synth> Logic for PipelineRegister<T> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val() || !self.is_holding.q.val();
        self.source.valid.next = self.is_holding.q.val();
        self.source.beat.next = self.held.q.val();
        if self.sink.ready.val() {
            self.held.d.next = self.sink.beat.val();
            self.is_holding.d.next = self.sink.valid.val();
        }
        if self.reset.val() {
            self.is_holding.d.next = false;
        }
    }
}
