//! Both directions in two stages: one has the code, and the other the extra bits.

use super::model::Models;
use super::window::CodeWindow;
use crate::coders::Tail;
use crate::coders::classes::{self, Classed, Context, Declassifier};
use crate::stream::SkidBuffer;
use crate::stream::prelude::*;

record! {
    /// A class, its code, and the bits after it.
    struct Coded {
        class: Bits<6>,
        code: Bits<16>,
        length: Bits<5>,
        total: Bits<6>,
        bits: Bits<32>,
        end: bool,
        error: bool,
    }
}

/// Looks up each class's Huffman code, and counts the class.
#[block]
#[derive(LogicBlock, Default)]
struct Encoder {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Classed>,
    source: Source<Coded>,
    codes: Models,
}

stage!(Encoder: Classed => Coded);

#[hdl]
impl Logic for Encoder {
    fn update(&mut self) {
        wire_up!(self);
        self.codes.context.next = self.sink.beat.val().context;
        self.codes.key.next = bit_cast::<16, _>(self.sink.beat.val().class);
        self.codes.advance.next = self.sink.valid.val() && self.source.ready.val();
        self.codes.clear.next =
            self.reset.val() || (self.sink.valid.val() && self.sink.beat.val().end);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.class = 0.into();
        self.source.beat.next.code = self.codes.found.val().code;
        self.source.beat.next.length = self.codes.found.val().length;
        self.source.beat.next.total = bit_cast::<6, _>(self.sink.beat.val().width);
        self.source.beat.next.bits = bit_cast::<32, _>(self.sink.beat.val().extra);
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

/// Puts a symbol's extra bits after its class's code.
#[block]
#[derive(LogicBlock, Default)]
struct ExtraBitsWriter {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Coded>,
    source: Source<Code>,
}

stage!(ExtraBitsWriter: Coded => Code);

#[hdl]
impl Logic for ExtraBitsWriter {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.bits = bit_cast::<32, _>(self.sink.beat.val().code)
            | (self.sink.beat.val().bits << self.sink.beat.val().length);
        self.source.beat.next.length =
            bit_cast::<6, _>(self.sink.beat.val().length) + self.sink.beat.val().total;
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

/// Finds the class whose Huffman code comes next, and counts it.
#[block]
#[derive(LogicBlock, Default)]
struct Decoder {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Word>,
    source: Source<Coded>,
    window: CodeWindow,
    codes: Models,
    declassifier: Declassifier,
    context: Context,
    /// The latest symbol waits here a cycle, until it is known that the packet had all its bits.
    held: Reg<Coded>,
    is_holding: Reg<bool>,
    /// The class that ends the packet has come.
    has_last_class: Reg<bool>,
    /// The packet has no further symbol, because of that class or of a fault.
    is_stopped: Reg<bool>,
    takes: Signal<Local, bool>,
    is_symbol: Signal<Local, bool>,
    is_closing: Signal<Local, bool>,
    clears: Signal<Local, bool>,
}

stage!(Decoder: Word => Coded);

#[hdl]
impl Logic for Decoder {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Word>::link(&mut self.sink, &mut self.window.sink);
        self.takes.next =
            self.window.is_ready.val() && !self.is_stopped.q.val() && self.source.ready.val();
        self.is_closing.next =
            self.is_stopped.q.val() && self.window.has_end.val() && !self.is_holding.q.val();
        self.clears.next = self.reset.val() || (self.is_closing.val() && self.source.ready.val());

        self.codes.context.next = self.context.context.val();
        self.codes.key.next = self.window.head.val();
        self.codes.advance.next = self.takes.val();
        self.codes.clear.next = self.clears.val();
        self.window.takes.next = self.takes.val();
        self.window.length.next = self.codes.found.val().total;
        self.window.one_hot.next = self.codes.found.val().one_hot;
        self.window.drains.next = self.is_stopped.q.val();
        self.window.restarts.next = self.clears.val();
        self.declassifier.class.next = self.codes.found.val().class;
        self.declassifier.extra.next =
            bit_cast::<16, _>(self.window.bits.val() >> self.codes.found.val().length);
        self.context.advance.next = self.takes.val();
        self.context.clear.next = self.clears.val();
        self.context.symbol.next = self.declassifier.symbol.val();

        self.is_symbol.next =
            self.codes.found.val().length.any() && !self.codes.found.val().is_last;
        if self.source.ready.val() {
            self.is_holding.d.next = self.takes.val() && self.is_symbol.val();
            self.held.d.next = bits_as::<Coded>(false);
            self.held.d.next.class = self.codes.found.val().class;
            self.held.d.next.length = self.codes.found.val().length;
            self.held.d.next.bits = self.window.bits.val();
        }
        if self.takes.val() {
            self.has_last_class.d.next = self.codes.found.val().is_last;
            self.is_stopped.d.next = !self.is_symbol.val() || self.window.is_overrun.val();
        }

        self.source.valid.next =
            self.is_closing.val() || (self.is_holding.q.val() && !self.window.is_overrun.val());
        self.source.beat.next = self.held.q.val();
        self.source.beat.next.end = !self.is_holding.q.val();
        self.source.beat.next.error = !self.has_last_class.q.val() || !self.window.ends_well.val();

        if self.clears.val() {
            self.is_holding.d.next = false;
            self.has_last_class.d.next = false;
            self.is_stopped.d.next = false;
        }
    }
}

/// Takes a symbol's extra bits from behind its class's code.
#[block]
#[derive(LogicBlock, Default)]
struct ExtraBitsReader {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Coded>,
    source: Source<Token<16>>,
    declassifier: Declassifier,
}

stage!(ExtraBitsReader: Coded => Token<16>);

#[hdl]
impl Logic for ExtraBitsReader {
    fn update(&mut self) {
        self.declassifier.class.next = self.sink.beat.val().class;
        self.declassifier.extra.next =
            bit_cast::<16, _>(self.sink.beat.val().bits >> self.sink.beat.val().length);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = self.declassifier.symbol.val();
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

pub fn encoder(tail: Tail) -> Pipeline<Classed, Code> {
    let codes = Models::new(tail.contexts(), classes::count(tail.alphabet), false);
    Pipeline::of("coder", Encoder { codes, ..Encoder::default() })
        .then("class_code_skid", SkidBuffer::default())
        .then("joiner", ExtraBitsWriter::default())
        .then("code_skid", SkidBuffer::default())
}

pub fn decoder(tail: Tail) -> Pipeline<Word, Token<16>> {
    let (codes, context) = (
        Models::new(tail.contexts(), classes::count(tail.alphabet), true),
        Context::new(tail.spelling),
    );
    let decoder = Decoder {
        window: CodeWindow::new(),
        codes,
        context,
        declassifier: Declassifier::new(tail.alphabet),
        ..Decoder::default()
    };
    Pipeline::of("coder", decoder).then("class_skid", SkidBuffer::default()).then(
        "splitter",
        ExtraBitsReader {
            declassifier: Declassifier::new(tail.alphabet),
            ..ExtraBitsReader::default()
        },
    )
}
