//! Lists that start empty (Stauffer and Hirschberg 1991, section 4.1). A symbol that is not among
//! the list's `K` entries is sent as the rank just past them, and then as itself.

use super::access::{Access, Slot};
use crate::stream::prelude::*;

/// Counts a growing list's entries: the paper's `K`.
#[block]
#[derive(LogicBlock, Default)]
pub struct Entries {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, bool>,
    pub add: Signal<In, bool>,
    pub count: Signal<Out, Bits<16>>,
    size: Setting<Bits<16>>,
    counter: Reg<Bits<13>>,
}

impl Entries {
    pub fn new(size: usize) -> Self {
        Self { size: Setting::of(size), ..Self::default() }
    }
}

#[hdl]
impl Logic for Entries {
    fn update(&mut self) {
        wire_up!(self);
        self.count.next = bit_cast::<16, 13>(self.counter.q.val());
        if self.clear.val() {
            self.counter.d.next = 0.into();
        } else if self.add.val() && self.count.val() != self.size.val() {
            self.counter.d.next = self.counter.q.val() + 1;
        }
    }
}

/// After an encoder's array, marks each new symbol `Seeking`, with the rank `K`. An array has
/// either found it in the first empty cell, or not at all.
#[block]
#[derive(LogicBlock, Default)]
pub struct EntryCounter<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    entries: Entries,
    is_new: Signal<Local, bool>,
}

stage!([const W: usize, const R: usize] EntryCounter<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> EntryCounter<W, R> {
    pub fn new(size: usize) -> Self {
        Self { entries: Entries::new(size), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for EntryCounter<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.is_new.next = self.sink.beat.val().slot == Slot::Seeking
            || (self.sink.beat.val().slot == Slot::Found
                && bit_cast::<16, R>(self.sink.beat.val().rank) == self.entries.count.val());
        self.entries.add.next = self.sink.valid.val() && self.is_new.val();
        self.entries.clear.next =
            self.reset.val() || (self.sink.valid.val() && self.sink.beat.val().slot == Slot::End);
        // Like the array before it, it never stalls.
        self.sink.ready.next = true;
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next = self.sink.beat.val();
        if self.is_new.val() {
            self.source.beat.next.slot = Slot::Seeking;
            self.source.beat.next.rank = bit_cast::<R, 16>(self.entries.count.val());
        }
    }
}

/// Gives each byte's rank, and after a new byte's rank, the byte.
#[block]
#[derive(LogicBlock, Default)]
pub struct Escaper {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<8, 8>>,
    pub source: Source<Token<16>>,
    escaped: Reg<bool>,
    escapes: Signal<Local, bool>,
}

stage!(Escaper: Access<8, 8> => Token<16>);

#[hdl]
impl Logic for Escaper {
    fn update(&mut self) {
        wire_up!(self);
        self.escapes.next = self.sink.valid.val()
            && self.sink.beat.val().slot == Slot::Seeking
            && !self.escaped.q.val();
        self.sink.ready.next = self.source.ready.val() && !self.escapes.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = bit_cast::<16, 8>(self.sink.beat.val().rank);
        if self.escaped.q.val() {
            self.source.beat.next.data = bit_cast::<16, 8>(self.sink.beat.val().symbol);
        }
        self.source.beat.next.end = self.sink.beat.val().slot == Slot::End;
        self.source.beat.next.error = self.sink.beat.val().symbol.get_bit(0);
        if self.reset.val() {
            self.escaped.d.next = false;
        } else if self.source.ready.val() {
            self.escaped.d.next = self.escapes.val();
        }
    }
}

/// Undoes the `Escaper`. It fails a packet that has a rank past `K`, or that ends after an escape.
#[block]
#[derive(LogicBlock, Default)]
pub struct Unescaper {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Access<8, 8>>,
    entries: Entries,
    escaped: Reg<bool>,
    failed: Reg<bool>,
    symbol: Signal<Local, Bits<16>>,
    steps: Signal<Local, bool>,
}

stage!(Unescaper: Token<16> => Access<8, 8>);

impl Unescaper {
    pub fn new(size: usize) -> Self {
        Self { entries: Entries::new(size), ..Self::default() }
    }
}

#[hdl]
impl Logic for Unescaper {
    fn update(&mut self) {
        wire_up!(self);
        self.symbol.next = self.sink.beat.val().data;
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val()
            && (self.sink.beat.val().end
                || (!self.failed.q.val()
                    && (self.escaped.q.val() || self.symbol.val() < self.entries.count.val())));
        self.source.beat.next.slot = Slot::Seeking;
        self.source.beat.next.symbol = bit_cast::<8, 16>(self.symbol.val());
        self.source.beat.next.rank = bit_cast::<8, 16>(self.symbol.val());
        if self.sink.beat.val().end {
            self.source.beat.next.slot = Slot::End;
            self.source.beat.next.symbol = bits::<8>(0)
                + (self.sink.beat.val().error || self.failed.q.val() || self.escaped.q.val());
        } else if self.escaped.q.val() {
            self.source.beat.next.slot = Slot::Found;
            self.source.beat.next.rank = bit_cast::<8, 16>(self.entries.count.val());
        }

        self.steps.next = self.sink.valid.val() && self.source.ready.val();
        self.entries.add.next = self.steps.val() && self.escaped.q.val();
        self.entries.clear.next =
            self.reset.val() || (self.steps.val() && self.sink.beat.val().end);
        if self.entries.clear.val() {
            self.escaped.d.next = false;
            self.failed.d.next = false;
        } else if self.steps.val() {
            self.escaped.d.next =
                !self.escaped.q.val() && self.symbol.val() == self.entries.count.val();
            self.failed.d.next = self.failed.q.val()
                || (!self.escaped.q.val() && self.symbol.val() > self.entries.count.val());
        }
    }
}
