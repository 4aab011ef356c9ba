//! The write address and write data channels.

use super::burster::{Step, WriteCommand};
use crate::dma::axi::{Burst, WriteWord};
use crate::stream::prelude::*;

/// Offers each burst's address and its words, neither waiting for the other.
#[block]
#[derive(LogicBlock, Default)]
pub struct Sender<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub commands: Sink<WriteCommand>,
    pub sink: Sink<WriteWord<W>>,
    pub bursts: Source<Burst>,
    pub words: Source<WriteWord<W>>,
    pub steps: Source<Step>,
    burst: Reg<Burst>,
    is_asking: Reg<bool>,
    is_sending: Reg<bool>,
    /// The burst's words after the next.
    words_left: Reg<Bits<8>>,
    is_last: Reg<bool>,
    is_free: Signal<Local, bool>,
}

#[hdl]
impl<const W: usize> Logic for Sender<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.bursts.valid.next = self.is_asking.q.val();
        self.bursts.beat.next = self.burst.q.val();
        if self.bursts.ready.val() {
            self.is_asking.d.next = false;
        }

        self.sink.ready.next = self.is_sending.q.val() && self.words.ready.val();
        self.words.valid.next = self.is_sending.q.val() && self.sink.valid.val();
        self.words.beat.next = self.sink.beat.val();
        self.words.beat.next.last = self.is_last.q.val();
        if self.sink.valid.val() && self.sink.ready.val() {
            self.is_sending.d.next = !self.is_last.q.val();
            self.words_left.d.next = self.words_left.q.val() - 1;
            self.is_last.d.next = self.words_left.q.val() == 1;
        }

        self.is_free.next = !self.is_asking.q.val() && !self.is_sending.q.val();
        self.commands.ready.next = self.is_free.val() && self.steps.ready.val();
        self.steps.valid.next = self.is_free.val() && self.commands.valid.val();
        self.steps.beat.next = self.commands.beat.val().step;
        if self.is_free.val() {
            self.burst.d.next = self.commands.beat.val().burst;
            self.words_left.d.next = self.commands.beat.val().burst.length;
            self.is_last.d.next = !self.commands.beat.val().burst.length.any();
        }
        if self.commands.valid.val() && self.commands.ready.val() {
            self.is_asking.d.next = self.commands.beat.val().step.has_burst;
            self.is_sending.d.next = self.commands.beat.val().step.has_burst;
        }

        if self.reset.val() {
            self.is_asking.d.next = false;
            self.is_sending.d.next = false;
        }
    }
}
