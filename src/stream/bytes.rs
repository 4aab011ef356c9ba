//! The byte side of a core: AXI4-Stream transfers as tokens, and back.

use super::Transfer;
use super::prelude::*;

/// Turns transfers of a byte into tokens. A last transfer that holds a byte becomes two tokens. A
/// transfer without a byte is skipped, unless it is a sync.
#[block]
#[derive(LogicBlock, Default)]
pub struct ByteInput {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Transfer<1>>,
    pub source: Source<Token<8>>,
    /// The last byte has gone, and the end token has not.
    closing: Reg<bool>,
    has_byte: Signal<Local, bool>,
}

stage!(ByteInput: Transfer<1> => Token<8>);

#[hdl]
impl Logic for ByteInput {
    fn update(&mut self) {
        wire_up!(self);
        self.has_byte.next = self.sink.beat.val().keep.any();
        self.sink.ready.next = self.source.ready.val() && !self.closing.q.val();
        self.source.valid.next = self.closing.q.val()
            || (self.sink.valid.val()
                && (self.has_byte.val() || self.sink.beat.val().last || self.sink.beat.val().user));
        self.source.beat.next.data = self.sink.beat.val().data[0];
        self.source.beat.next.end =
            self.closing.q.val() || !(self.has_byte.val() || self.sink.beat.val().user);
        self.source.beat.next.error = self.sink.beat.val().user && !self.closing.q.val();
        if self.reset.val() {
            self.closing.d.next = false;
        } else if self.source.valid.val() && self.source.ready.val() {
            self.closing.d.next = !self.source.beat.val().end && self.sink.beat.val().last;
        }
    }
}

/// Turns tokens into transfers of a byte. The end token becomes a last transfer without a byte.
#[block]
#[derive(LogicBlock, Default)]
pub struct ByteOutput {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Transfer<1>>,
}

stage!(ByteOutput: Token<8> => Transfer<1>);

#[hdl]
impl Logic for ByteOutput {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data[0] = self.sink.beat.val().data;
        self.source.beat.next.keep = 1.into();
        self.source.beat.next.last = self.sink.beat.val().end;
        self.source.beat.next.user = self.sink.beat.val().end && self.sink.beat.val().error;
        if self.sink.beat.val().end {
            self.source.beat.next.data[0] = 0.into();
            self.source.beat.next.keep = 0.into();
        }
    }
}
