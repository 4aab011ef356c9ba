//! What the later stages must know in advance: whether a packet is short, and where blocks end.

use super::super::BLOCK;
use crate::stream::Fifo;
use crate::stream::prelude::*;

record! {
    /// One step of the matcher: a byte, the end of a packet, or between packets nothing.
    pub struct Slot {
        pub byte: Bits<8>,
        pub has_byte: bool,
        /// The block ends here, and perhaps the packet's last. An empty packet's ends with its end.
        pub closes: bool,
        pub is_final: bool,
        pub is_short: bool,
        pub is_end: bool,
    }
}

/// Holds a packet back until it has ended or is not short. So once a packet starts, enough of it
/// follows to push the one before out of the matcher.
#[block]
#[derive(LogicBlock, Default)]
pub struct Gauge {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Slot>,
    last: Setting<Bits<8>>,
    tokens: Fifo<Token<8>>,
    verdicts: Fifo<bool>,
    count: Reg<Bits<8>>,
    is_judged: Reg<bool>,
    is_open: Reg<bool>,
    is_short: Reg<bool>,
}

stage!(Gauge: Token<8> => Slot);

impl Gauge {
    pub fn new(short: usize) -> Self {
        Self {
            last: Setting::of(short - 1),
            tokens: Fifo::new(2 * short),
            verdicts: Fifo::new(16),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Gauge {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.tokens.sink.ready.val() && self.verdicts.sink.ready.val();
        self.tokens.sink.valid.next = self.sink.valid.val() && self.verdicts.sink.ready.val();
        self.tokens.sink.beat.next = self.sink.beat.val();
        self.verdicts.sink.valid.next = self.sink.valid.val()
            && self.tokens.sink.ready.val()
            && !self.is_judged.q.val()
            && (self.sink.beat.val().end || self.count.q.val() == self.last.val());
        self.verdicts.sink.beat.next = self.sink.beat.val().end;
        if self.sink.valid.val() && self.sink.ready.val() {
            if self.sink.beat.val().end {
                self.count.d.next = 0.into();
            } else {
                self.count.d.next = self.count.q.val() + 1;
            }
            self.is_judged.d.next = !self.sink.beat.val().end
                && (self.is_judged.q.val() || self.count.q.val() == self.last.val());
        }

        self.verdicts.source.ready.next = !self.is_open.q.val();
        self.tokens.source.ready.next = self.source.ready.val() && self.is_open.q.val();
        self.source.valid.next = self.tokens.source.valid.val() && self.is_open.q.val();
        self.source.beat.next.byte = self.tokens.source.beat.val().data;
        self.source.beat.next.has_byte = !self.tokens.source.beat.val().end;
        self.source.beat.next.closes = false;
        self.source.beat.next.is_final = false;
        self.source.beat.next.is_short = self.is_short.q.val();
        self.source.beat.next.is_end = self.tokens.source.beat.val().end;
        if !self.is_open.q.val() {
            self.is_open.d.next = self.verdicts.source.valid.val();
            self.is_short.d.next = self.verdicts.source.beat.val();
        } else if self.source.valid.val() && self.source.ready.val() {
            self.is_open.d.next = !self.tokens.source.beat.val().end;
        }
        if self.reset.val() {
            self.count.d.next = 0.into();
            self.is_judged.d.next = false;
            self.is_open.d.next = false;
        }
    }
}

/// Marks the ends of blocks, and keeps the matcher moving between packets.
#[block]
#[derive(LogicBlock, Default)]
pub struct Feeder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Slot>,
    pub source: Source<Slot>,
    last: Setting<Bits<14>>,
    nothing: Setting<Slot>,
    held: Reg<Slot>,
    count: Reg<Bits<14>>,
    is_last: Reg<bool>,
}

stage!(Feeder: Slot => Slot);

impl Feeder {
    pub fn new() -> Self {
        Self { last: Setting::of(BLOCK - 2), ..Self::default() }
    }
}

#[hdl]
impl Logic for Feeder {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val() || !self.held.q.val().has_byte;
        self.source.beat.next = self.held.q.val();
        if self.held.q.val().has_byte {
            self.source.beat.next.closes = self.sink.beat.val().is_end || self.is_last.q.val();
            self.source.beat.next.is_final = self.sink.beat.val().is_end;
        }
        if self.source.ready.val() && self.source.valid.val() {
            if self.sink.valid.val() {
                self.held.d.next = self.sink.beat.val();
            } else {
                self.held.d.next = self.nothing.val();
            }
            self.held.d.next.closes =
                self.sink.valid.val() && self.sink.beat.val().is_end && !self.held.q.val().has_byte;
            self.held.d.next.is_final =
                self.sink.valid.val() && self.sink.beat.val().is_end && !self.held.q.val().has_byte;
            if self.held.q.val().has_byte && !self.is_last.q.val() {
                self.count.d.next = self.count.q.val() + 1;
            } else {
                self.count.d.next = 0.into();
            }
            self.is_last.d.next =
                self.held.q.val().has_byte && self.count.q.val() == self.last.val();
        }
        if self.reset.val() {
            self.held.d.next = self.nothing.val();
        }
    }
}
