//! The hardware: one stage for each direction.

use crate::stream::prelude::*;

/// Gives each byte's difference from the one before, as 0, 1, 2, 3, … for 0, −1, 1, −2, ….
#[block]
#[derive(LogicBlock, Default)]
pub struct Subtractor {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Token<16>>,
    /// The byte before; zero at a packet's start.
    last: Reg<Bits<8>>,
    difference: Signal<Local, Bits<8>>,
}

stage!(Subtractor: Token<8> => Token<16>);

#[hdl]
impl Logic for Subtractor {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;

        self.difference.next = self.sink.beat.val().data - self.last.q.val();
        self.source.beat.next.data = bit_cast::<16, 8>(self.difference.val() << 1);
        if self.difference.val().get_bit(7) {
            self.source.beat.next.data = bit_cast::<16, 8>(!(self.difference.val() << 1));
        }
        if self.sink.valid.val() && self.sink.ready.val() {
            self.last.d.next = self.sink.beat.val().data;
            if self.sink.beat.val().end {
                self.last.d.next = 0.into();
            }
        }
        if self.reset.val() {
            self.last.d.next = 0.into();
        }
    }
}

/// Adds each difference to the byte before.
#[block]
#[derive(LogicBlock, Default)]
pub struct Accumulator {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Token<8>>,
    last: Reg<Bits<8>>,
    difference: Signal<Local, Bits<8>>,
}

stage!(Accumulator: Token<16> => Token<8>);

#[hdl]
impl Logic for Accumulator {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;

        self.difference.next = self.sink.beat.val().data.get_bits::<8>(0) >> 1;
        if self.sink.beat.val().data.get_bit(0) {
            self.difference.next = !self.difference.val();
        }
        self.source.beat.next.data = self.last.q.val() + self.difference.val();
        if self.sink.valid.val() && self.sink.ready.val() {
            self.last.d.next = self.source.beat.val().data;
            if self.sink.beat.val().end {
                self.last.d.next = 0.into();
            }
        }
        if self.reset.val() {
            self.last.d.next = 0.into();
        }
    }
}
