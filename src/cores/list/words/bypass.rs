//! Sends the words that concern the list through it, while all words wait in a FIFO, in order.

use super::super::access::{Access, Slot};
use super::super::arrays::timing;
use super::super::shape::Shape;
use super::{Kind, List, Term};
use crate::Direction;
use crate::stream::Fifo;
use crate::stream::prelude::*;

/// Words that wait beyond those in the list, to even out the cycles that spelling takes.
const SPARE: usize = 64;

/// Sends some words through the list, and puts its answers back in their order among the rest.
#[block]
#[derive(LogicBlock, Default)]
pub struct ListBypass {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Term>,
    pub source: Source<Term>,
    /// The list holds the words themselves, so new ones go through it too.
    holds_words: Setting<bool>,
    decodes: Setting<bool>,
    list: List,
    waiting: Fifo<Term>,
    kind: Signal<Local, Kind>,
    goes: Signal<Local, bool>,
    went: Signal<Local, bool>,
    answer: Signal<Local, Access<64, 13>>,
}

stage!(ListBypass: Term => Term);

impl ListBypass {
    pub fn new(shape: Shape, direction: Direction, list: List) -> Self {
        Self {
            holds_words: Setting::new(shape.grows),
            decodes: Setting::new(direction == Direction::Decode),
            list,
            waiting: Fifo::new(timing(shape, direction).in_flight() + SPARE),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for ListBypass {
    fn update(&mut self) {
        wire_up!(self);

        self.kind.next = self.sink.beat.val().kind;
        self.goes.next = self.kind.val() != Kind::Stub
            && (self.holds_words.val() || self.kind.val() != Kind::New);
        self.sink.ready.next = self.waiting.sink.ready.val() && self.list.sink.ready.val();
        self.waiting.sink.valid.next = self.sink.valid.val() && self.list.sink.ready.val();
        self.waiting.sink.beat.next = self.sink.beat.val();
        self.list.sink.valid.next =
            self.sink.valid.val() && self.goes.val() && self.waiting.sink.ready.val();
        self.list.sink.beat.next.slot = Slot::Seeking;
        if self.kind.val() == Kind::End {
            self.list.sink.beat.next.slot = Slot::End;
        } else if self.decodes.val() && self.kind.val() == Kind::New {
            self.list.sink.beat.next.slot = Slot::Found;
        }
        self.list.sink.beat.next.rank = self.sink.beat.val().number;
        self.list.sink.beat.next.symbol = bit_cast::<64, 13>(self.sink.beat.val().number);
        if self.holds_words.val() {
            self.list.sink.beat.next.symbol = self.sink.beat.val().bytes;
        }

        self.source.beat.next = self.waiting.source.beat.val();
        self.kind.next = self.source.beat.val().kind;
        self.went.next = self.kind.val() != Kind::Stub
            && (self.holds_words.val() || self.kind.val() != Kind::New);
        self.source.valid.next =
            self.waiting.source.valid.val() && (!self.went.val() || self.list.source.valid.val());
        self.waiting.source.ready.next = self.source.valid.val() && self.source.ready.val();
        self.list.source.ready.next =
            self.source.valid.val() && self.source.ready.val() && self.went.val();
        self.answer.next = self.list.source.beat.val();
        if self.went.val() && self.kind.val() != Kind::End {
            if !self.decodes.val() {
                self.source.beat.next.number = self.answer.val().rank;
                if self.answer.val().slot == Slot::Found {
                    self.source.beat.next.kind = Kind::Known;
                }
            } else if self.holds_words.val() {
                self.source.beat.next.bytes = self.answer.val().symbol;
            } else {
                self.source.beat.next.number = bit_cast::<13, 64>(self.answer.val().symbol);
            }
        }
    }
}
