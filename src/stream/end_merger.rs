//! Moves `last` from an empty transfer onto the one before, which DMA engines handle better.
//! So a transfer waits here until the next one arrives, or its packet ends.

use super::Transfer;
use super::prelude::*;

/// Holds each transfer until the next shows whether it is the last of its packet.
#[block]
#[derive(LogicBlock, Default)]
pub struct EndMerger<const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Transfer<K>>,
    pub source: Source<Transfer<K>>,
    held: Reg<Transfer<K>>,
    holding: Reg<bool>,
    /// The arriving transfer only ends the packet of the one held.
    merges: Signal<Local, bool>,
}

stage!([const K: usize] EndMerger<K>: Transfer<K> => Transfer<K>);

#[hdl]
impl<const K: usize> Logic for EndMerger<K> {
    fn update(&mut self) {
        wire_up!(self);
        self.merges.next =
            self.holding.q.val() && !self.held.q.val().last && !self.sink.beat.val().keep.any();
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next =
            self.holding.q.val() && (self.held.q.val().last || self.sink.valid.val());
        self.source.beat.next = self.held.q.val();
        if self.merges.val() {
            self.source.beat.next.last = true;
            self.source.beat.next.user = self.sink.beat.val().user;
        }

        if self.source.ready.val() {
            if self.sink.valid.val() {
                self.held.d.next = self.sink.beat.val();
                self.holding.d.next = !self.merges.val();
            } else if self.source.valid.val() {
                self.holding.d.next = false;
            }
        }
        if self.reset.val() {
            self.holding.d.next = false;
        }
    }
}
