//! Adaptive Huffman coding: a class's code, then its extra bits.

mod cells;
mod model;

use super::Tail;
use super::classes::{self, Classed, Context, Declassifier};
use crate::stream::Unpacker;
use crate::stream::prelude::*;
use model::Models;

/// The bits of the longest code of a class.
pub const LONGEST: usize = 16;

#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Classed>,
    pub source: Source<Code>,
    codes: Models,
}

stage!(Encoder: Classed => Code);

impl Encoder {
    pub fn new(tail: Tail) -> Self {
        Self {
            codes: Models::new(tail.contexts(), classes::count(tail.alphabet), false),
            ..Self::default()
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, codes);
        self.codes.context.next = self.sink.beat.val().context;
        self.codes.key.next = bit_cast::<16, 6>(self.sink.beat.val().class);
        self.codes.advance.next = self.sink.valid.val() && self.source.ready.val();
        self.codes.clear.next =
            self.reset.val() || (self.sink.valid.val() && self.sink.beat.val().end);

        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.bits = bit_cast::<32, 16>(self.codes.found.val().code)
            | (bit_cast::<32, 16>(self.sink.beat.val().extra) << self.codes.found.val().length);
        self.source.beat.next.length = bit_cast::<6, 5>(self.codes.found.val().length)
            + bit_cast::<6, 4>(self.sink.beat.val().width);
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Token<16>>,
    unpacker: Unpacker,
    codes: Models,
    declassifier: Declassifier,
    context: Context,
    /// The class that ends the packet has come.
    closed: Reg<bool>,
    cut: Signal<Local, Code>,
    steps: Signal<Local, bool>,
}

stage!(Decoder: Word => Token<16>);

impl Decoder {
    pub fn new(tail: Tail) -> Self {
        Self {
            codes: Models::new(tail.contexts(), classes::count(tail.alphabet), true),
            declassifier: Declassifier::new(tail.alphabet),
            context: Context::new(tail.spelling),
            ..Self::default()
        }
    }
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, closed);
        clock!(self, clock, unpacker, codes, context);
        self.unpacker.reset.next = self.reset.val();
        Sink::<Word>::link(&mut self.sink, &mut self.unpacker.sink);
        self.cut.next = self.unpacker.source.beat.val();
        self.codes.context.next = self.context.context.val();
        self.codes.key.next = bit_cast::<16, 32>(self.cut.val().bits);
        self.declassifier.class.next = self.codes.found.val().class;
        self.declassifier.extra.next =
            bit_cast::<16, 32>(self.cut.val().bits >> self.codes.found.val().length);
        self.unpacker.length.next = bit_cast::<6, 5>(self.codes.found.val().length)
            + bit_cast::<6, 4>(self.declassifier.width.val());
        self.unpacker.no_code.next = self.closed.q.val() || !self.codes.found.val().length.any();

        self.unpacker.source.ready.next = self.source.ready.val();
        self.source.valid.next = self.unpacker.source.valid.val()
            && (self.cut.val().end || !self.declassifier.is_last.val());
        self.source.beat.next.data = self.declassifier.symbol.val();
        self.source.beat.next.end = self.cut.val().end;
        self.source.beat.next.error = self.cut.val().error || !self.closed.q.val();

        self.steps.next = self.unpacker.source.valid.val() && self.source.ready.val();
        self.codes.advance.next = self.steps.val();
        self.codes.clear.next = self.reset.val() || (self.steps.val() && self.cut.val().end);
        self.context.advance.next = self.steps.val();
        self.context.clear.next = self.codes.clear.val();
        self.context.symbol.next = self.declassifier.symbol.val();
        if self.codes.clear.val() {
            self.closed.d.next = false;
        } else if self.steps.val() {
            self.closed.d.next = self.declassifier.is_last.val();
        }
    }
}
