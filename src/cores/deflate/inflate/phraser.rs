//! Turns symbols and their extra bits into literals and copies.

use super::super::format::extra;
use crate::stream::Phrase;
use crate::stream::prelude::*;

states! {
    /// `End` is a block's in a table, and a member's in an event.
    pub enum Meaning { Literal, Length, Distance, End, Invalid }
}

record! {
    pub struct Event {
        pub meaning: Meaning,
        pub symbol: Bits<9>,
        /// Only the lowest `width` bits count.
        pub extra: Bits<13>,
        pub width: Bits<4>,
    }
}

/// Gives each length and distance symbol its value, and pairs them into copies.
#[block]
#[derive(LogicBlock, Default)]
pub struct Phraser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Event>,
    pub source: Source<Phrase>,
    /// By a symbol's low six bits: its least length, or its least distance less one.
    bases: Rom<Bits<15>>,
    holding: Reg<bool>,
    meaning: Reg<Meaning>,
    literal: Reg<Bits<8>>,
    base: Reg<Bits<15>>,
    extra: Reg<Bits<13>>,
    length: Reg<Bits<9>>,
    value: Signal<Local, Bits<15>>,
}

stage!(Phraser: Event => Phrase);

impl Phraser {
    pub fn new() -> Self {
        Self {
            bases: Rom::new(
                (256..318).map(|symbol| (extra(symbol).1 - usize::from(symbol >= 288)).to_bits()),
            ),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Phraser {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.bases.address.next = bit_cast::<16, _>(self.sink.beat.val().symbol);
        self.value.next = self.base.q.val() + bit_cast::<15, _>(self.extra.q.val());
        self.source.valid.next = self.holding.q.val() && self.meaning.q.val() != Meaning::Length;
        if self.meaning.q.val() == Meaning::Distance {
            self.source.beat.next.offset = self.value.val();
        } else {
            self.source.beat.next.offset = 0.into();
        }
        if self.meaning.q.val() == Meaning::Distance {
            self.source.beat.next.length = self.length.q.val();
        } else {
            self.source.beat.next.length = 0.into();
        }
        self.source.beat.next.literal = self.literal.q.val();
        self.source.beat.next.has_literal = self.meaning.q.val() == Meaning::Literal;
        self.source.beat.next.end = self.meaning.q.val() == Meaning::End;
        self.source.beat.next.error = false;
        if self.source.ready.val() {
            if self.holding.q.val() && self.meaning.q.val() == Meaning::Length {
                self.length.d.next = bit_cast::<9, _>(self.value.val());
            }
            self.holding.d.next = self.sink.valid.val();
            self.meaning.d.next = self.sink.beat.val().meaning;
            if self.sink.beat.val().meaning == Meaning::Literal {
                self.literal.d.next = bit_cast::<8, _>(self.sink.beat.val().symbol);
            } else {
                self.literal.d.next = 0.into();
            }
            self.base.d.next = self.bases.data.val();
            self.extra.d.next =
                self.sink.beat.val().extra & !(!bits::<13>(0) << self.sink.beat.val().width);
        }
        if self.reset.val() {
            self.holding.d.next = false;
        }
    }
}
