//! The arithmetic encoder's three loops, a stage each: the model, the range, and the low end.

use super::super::Tail;
use super::super::classes::{self, Classed};
use super::carry::Digits;
use super::interval::{Interval, Narrowing};
use super::model::{Models, Span};
use crate::stream::prelude::*;

record! {
    pub struct Placed {
        span: Span,
        extra: Bits<16>,
        width: Bits<4>,
        end: bool,
        error: bool,
    }
}

#[derive(LogicBlock, Default)]
pub struct Lookup {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Classed>,
    pub source: Source<Placed>,
    shares: Models,
}

stage!(Lookup: Classed => Placed);

impl Lookup {
    pub fn new(tail: Tail) -> Self {
        Self {
            shares: Models::new(tail.contexts(), classes::count(tail.alphabet), false),
            ..Self::default()
        }
    }
}

impl Logic for Lookup {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, shares);
        self.shares.context.next = self.sink.beat.val().context;
        self.shares.question.next.key = bit_cast::<22, 6>(self.sink.beat.val().class);
        self.shares.question.next.scale = 0.into();
        self.shares.advance.next = self.sink.valid.val() && self.source.ready.val();
        self.shares.clear.next =
            self.reset.val() || (self.sink.valid.val() && self.sink.beat.val().end);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.span = self.shares.found.val();
        self.source.beat.next.extra = self.sink.beat.val().extra;
        self.source.beat.next.width = self.sink.beat.val().width;
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

record! {
    pub struct Narrowed {
        by: Narrowing,
        end: bool,
        error: bool,
    }
}

#[derive(LogicBlock, Default)]
pub struct Range {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Placed>,
    pub source: Source<Narrowed>,
    interval: Interval,
    scale: Signal<Local, Bits<16>>,
}

stage!(Range: Placed => Narrowed);

impl Range {
    pub fn new() -> Self {
        Self { interval: Interval::new(), ..Self::default() }
    }
}

impl Logic for Range {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, interval);
        self.scale.next = bit_cast::<16, 6>(self.interval.scale.val());
        self.interval.span.next.class = self.sink.beat.val().span.class;
        self.interval.span.next.low = bit_cast::<22, 32>(
            bit_cast::<16, 22>(self.sink.beat.val().span.low) * self.scale.val(),
        );
        self.interval.span.next.high = bit_cast::<22, 32>(
            bit_cast::<16, 22>(self.sink.beat.val().span.high) * self.scale.val(),
        );
        self.interval.width.next = self.sink.beat.val().width;
        self.interval.extra.next = self.sink.beat.val().extra;
        self.interval.advance.next = self.sink.valid.val() && self.source.ready.val();
        self.interval.clear.next =
            self.reset.val() || (self.sink.valid.val() && self.sink.beat.val().end);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.by = self.interval.narrowing.val();
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

/// Keeps the last 27 bits of the range's low end, and gives out what is shifted above them. At a
/// packet's end it gives those 27 too, so that a decoder never reads past the stream.
#[derive(LogicBlock, Default)]
pub struct Low {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Narrowed>,
    pub source: Source<Digits>,
    low: Reg<Bits<27>>,
    flushed: Reg<bool>,
    by: Signal<Local, Narrowing>,
    moved: Signal<Local, Bits<64>>,
}

stage!(Low: Narrowed => Digits);

impl Logic for Low {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, flushed);
        self.by.next = self.sink.beat.val().by;
        self.moved.next =
            bit_cast::<64, 32>(bit_cast::<32, 27>(self.low.q.val()) + self.by.val().first)
                << self.by.val().first_shift;
        self.moved.next = (self.moved.val() + bit_cast::<64, 32>(self.by.val().second))
            << self.by.val().second_shift;
        self.source.beat.next.length = self.by.val().first_shift + self.by.val().second_shift;
        if self.sink.beat.val().end {
            self.moved.next = bit_cast::<64, 27>(self.low.q.val()) << 27;
            self.source.beat.next.length = 27.into();
        }
        self.source.beat.next.number = self.moved.val().get_bits::<27>(27);
        self.source.beat.next.end = self.flushed.q.val();
        self.source.beat.next.error = self.sink.beat.val().error;
        self.source.valid.next = self.sink.valid.val();
        self.sink.ready.next = self.source.ready.val()
            && (self.flushed.q.val() || !(self.sink.valid.val() && self.sink.beat.val().end));

        if self.reset.val() {
            self.low.d.next = 0.into();
            self.flushed.d.next = false;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.low.d.next = self.moved.val().get_bits::<27>(0);
            self.flushed.d.next = self.sink.beat.val().end && !self.flushed.q.val();
        }
    }
}
