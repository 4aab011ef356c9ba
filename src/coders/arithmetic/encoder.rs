//! The encoder's stages on either side of the range: the model before it, and the low end after it.

use super::super::Tail;
use super::super::classes::{self, Classed};
use super::carry::Digits;
use super::model::Models;
use crate::stream::prelude::*;

record! {
    /// A symbol, with its class's shares. Class 0's `high` is 2¹⁶, which wraps to zero.
    pub struct Spanned {
        pub low: Bits<16>,
        pub high: Bits<16>,
        pub extra: Bits<10>,
        pub width: Bits<4>,
        pub end: bool,
        pub error: bool,
    }
}

/// Gives each class its share of the range, and updates the model.
#[block]
#[derive(LogicBlock, Default)]
pub struct Lookup {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Classed>,
    pub source: Source<Spanned>,
    shares: Models,
}

stage!(Lookup: Classed => Spanned);

impl Lookup {
    pub fn new(tail: Tail) -> Self {
        Self {
            shares: Models::new(tail.contexts(), classes::count(tail.alphabet), false),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Lookup {
    fn update(&mut self) {
        wire_up!(self);
        self.shares.context.next = self.sink.beat.val().context;
        self.shares.question.next.key = bit_cast::<24, 6>(self.sink.beat.val().class);
        self.shares.question.next.scale = 0.into();
        self.shares.question.next.is_least = false;
        self.shares.advance.next = self.sink.valid.val() && self.source.ready.val();
        self.shares.clear.next =
            self.reset.val() || (self.sink.valid.val() && self.sink.beat.val().end);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.low = self.shares.found.val().low;
        self.source.beat.next.high = self.shares.found.val().high;
        self.source.beat.next.extra = bit_cast::<10, _>(self.sink.beat.val().extra);
        self.source.beat.next.width = self.sink.beat.val().width;
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

record! {
    /// One symbol's change to the range's low end: a shift, and then an addition.
    pub struct Narrowed {
        pub shift: Bits<5>,
        pub gain: Bits<51>,
        pub end: bool,
        pub error: bool,
    }
}

/// Keeps the last 24 bits of the range's low end, and gives out what is shifted above them. At a
/// packet's end it gives those 24 too, so that a decoder never reads past the stream.
#[block]
#[derive(LogicBlock, Default)]
pub struct LowRegister {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Narrowed>,
    pub source: Source<Digits>,
    low: Reg<Bits<24>>,
    flushed: Reg<bool>,
    moved: Signal<Local, Bits<51>>,
}

stage!(LowRegister: Narrowed => Digits);

#[hdl]
impl Logic for LowRegister {
    fn update(&mut self) {
        wire_up!(self);
        self.moved.next = (bit_cast::<51, _>(self.low.q.val()) << self.sink.beat.val().shift)
            + self.sink.beat.val().gain;
        self.source.beat.next.length = self.sink.beat.val().shift;
        if self.sink.beat.val().end {
            self.moved.next = bit_cast::<51, _>(self.low.q.val()) << 24;
            self.source.beat.next.length = 24.into();
        }
        self.source.beat.next.number = self.moved.val().get_bits::<27>(24);
        self.source.beat.next.end = self.flushed.q.val();
        self.source.beat.next.error = self.sink.beat.val().error;
        self.source.valid.next = self.sink.valid.val();
        self.sink.ready.next = self.source.ready.val()
            && (self.flushed.q.val() || !(self.sink.valid.val() && self.sink.beat.val().end));

        if self.reset.val() {
            self.low.d.next = 0.into();
            self.flushed.d.next = false;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.low.d.next = self.moved.val().get_bits::<24>(0);
            self.flushed.d.next = self.sink.beat.val().end && !self.flushed.q.val();
        }
    }
}
