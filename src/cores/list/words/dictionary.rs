//! A hashed list's words, in a RAM. A new word replaces whatever its slot held.

use super::{Kind, Term};
use crate::stream::prelude::*;

/// The marks of 64 slots.
#[block]
#[derive(LogicBlock, Default)]
struct Row {
    clock: Signal<In, Clock>,
    position: Signal<In, Bits<7>>,
    clear: Signal<In, bool>,
    fill: Signal<In, bool>,
    slot: Signal<In, Bits<13>>,
    is_filled: Signal<Out, bool>,
    marks: Reg<Bits<64>>,
    is_here: Signal<Local, bool>,
    column: Signal<Local, Bits<6>>,
}

#[hdl]
impl Logic for Row {
    fn update(&mut self) {
        wire_up!(self);
        self.is_here.next = self.slot.val().get_bits::<7>(6) == self.position.val();
        self.column.next = self.slot.val().get_bits::<6>(0);
        self.is_filled.next =
            self.is_here.val() && self.marks.q.val().get_bit(self.column.val().index());
        if self.clear.val() {
            self.marks.d.next = 0.into();
        } else if self.fill.val() && self.is_here.val() {
            self.marks.d.next = self.marks.q.val() | (bits::<64>(1) << self.column.val());
        }
    }
}

/// Which slots this packet has filled. These are registers, so a new packet need not wait.
#[block]
#[derive(LogicBlock, Default)]
struct Marks {
    clock: Signal<In, Clock>,
    clear: Signal<In, bool>,
    fill: Signal<In, bool>,
    slot: Signal<In, Bits<13>>,
    is_filled: Signal<Out, bool>,
    rows: Vec<Row>,
}

impl Marks {
    fn new(slots: usize) -> Self {
        Self { rows: (0..slots.div_ceil(64)).map(|_| Row::default()).collect(), ..Self::default() }
    }
}

#[hdl]
impl Logic for Marks {
    fn update(&mut self) {
        wire_up!(self);
        for i in 0..self.rows.len() {
            self.rows[i].position.next = i.to_bits();
            self.rows[i].clear.next = self.clear.val();
            self.rows[i].fill.next = self.fill.val();
            self.rows[i].slot.next = self.slot.val();
        }
        self.is_filled.next = false;
        for i in 0..self.rows.len() {
            self.is_filled.next = self.is_filled.val() || self.rows[i].is_filled.val();
        }
    }
}

/// The RAM and its marks, and a register for the term whose slot has just been read.
#[block]
#[derive(LogicBlock, Default)]
struct Slots {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Term>,
    source: Source<Term>,
    /// Whether that term's slot was filled before it came, and with what.
    was_filled: Signal<Out, bool>,
    stored: Signal<Out, Bits<64>>,
    words: Ram<Bits<64>>,
    marks: Marks,
    term: Reg<Term>,
    holding: Reg<bool>,
    filled: Reg<bool>,
    /// The word written while this term's slot was read, if that was the same slot.
    overtaken: Reg<bool>,
    overtaker: Reg<Bits<64>>,
    enters: Signal<Local, bool>,
    writes: Signal<Local, bool>,
}

impl Slots {
    fn new(slots: usize) -> Self {
        Self { words: Ram::new(slots), marks: Marks::new(slots), ..Self::default() }
    }
}

#[hdl]
impl Logic for Slots {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val() || !self.holding.q.val();
        self.source.valid.next = self.holding.q.val();
        self.source.beat.next = self.term.q.val();
        self.was_filled.next = self.filled.q.val();
        self.stored.next = self.words.read_data.val();
        if self.overtaken.q.val() {
            self.stored.next = self.overtaker.q.val();
        }

        self.enters.next = self.sink.valid.val() && self.sink.ready.val();
        self.marks.slot.next = self.sink.beat.val().number;
        self.marks.fill.next = self.enters.val() && self.sink.beat.val().kind == Kind::New;
        self.marks.clear.next =
            self.reset.val() || (self.enters.val() && self.sink.beat.val().kind == Kind::End);
        self.words.read.next = self.sink.ready.val();
        self.words.read_address.next = bit_cast::<16, 13>(self.sink.beat.val().number);
        self.writes.next =
            self.holding.q.val() && self.source.ready.val() && self.term.q.val().kind == Kind::New;
        self.words.write.next = self.writes.val();
        self.words.write_address.next = bit_cast::<16, 13>(self.term.q.val().number);
        self.words.write_data.next = self.term.q.val().bytes;
        if self.sink.ready.val() {
            self.term.d.next = self.sink.beat.val();
            self.holding.d.next = self.sink.valid.val();
            self.filled.d.next = self.marks.is_filled.val();
            self.overtaken.d.next =
                self.writes.val() && self.term.q.val().number == self.sink.beat.val().number;
            self.overtaker.d.next = self.term.q.val().bytes;
        }
        if self.reset.val() {
            self.holding.d.next = false;
        }
    }
}

/// Makes a word `Known` if its slot holds it.
#[block]
#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Term>,
    pub source: Source<Term>,
    slots: Slots,
}

stage!(Encoder: Term => Term);

impl Encoder {
    pub fn new(slots: usize) -> Self {
        Self { slots: Slots::new(slots), ..Self::default() }
    }
}

#[hdl]
impl Logic for Encoder {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Term>::link(&mut self.sink, &mut self.slots.sink);
        Source::<Term>::link(&mut self.source, &mut self.slots.source);
        if self.source.beat.val().kind == Kind::New
            && self.slots.was_filled.val()
            && self.slots.stored.val() == self.source.beat.val().bytes
        {
            self.source.beat.next.kind = Kind::Known;
        }
    }
}

/// Gives a known word its bytes. Fails a packet that names a slot which it has not filled.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Term>,
    pub source: Source<Term>,
    slots: Slots,
    failed: Reg<bool>,
    drops: Signal<Local, bool>,
}

stage!(Decoder: Term => Term);

impl Decoder {
    pub fn new(slots: usize) -> Self {
        Self { slots: Slots::new(slots), ..Self::default() }
    }
}

#[hdl]
impl Logic for Decoder {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Term>::link(&mut self.sink, &mut self.slots.sink);
        Source::<Term>::link(&mut self.source, &mut self.slots.source);
        self.drops.next = self.source.beat.val().kind != Kind::End
            && (self.failed.q.val()
                || (self.source.beat.val().kind == Kind::Known && !self.slots.was_filled.val()));
        self.source.valid.next = self.slots.source.valid.val() && !self.drops.val();
        self.source.beat.next.error = self.source.beat.val().error || self.failed.q.val();
        if self.source.beat.val().kind == Kind::Known {
            self.source.beat.next.bytes = self.slots.stored.val();
        }
        if self.reset.val() {
            self.failed.d.next = false;
        } else if self.slots.source.valid.val() && self.source.ready.val() {
            self.failed.d.next = self.drops.val();
        }
    }
}
