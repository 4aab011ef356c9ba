//! Both directions in two stages: one has the code, and the other the extra bits.

use super::LONGEST;
use super::model::Models;
use crate::coders::Tail;
use crate::coders::classes::{self, Classed, Context, Declassifier};
use crate::stream::prelude::*;
use crate::stream::{SkidBuffer, Unpacker};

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
        self.codes.room.next = 0.into();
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
    unpacker: Unpacker,
    codes: Models,
    declassifier: Declassifier,
    context: Context,
    /// The class that ends the packet has come.
    closed: Reg<bool>,
    cut: Signal<Local, Code>,
}

stage!(Decoder: Word => Coded);

#[hdl]
impl Logic for Decoder {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Word>::link(&mut self.sink, &mut self.unpacker.sink);
        self.cut.next = self.unpacker.source.beat.val();
        self.codes.context.next = self.context.context.val();
        self.codes.key.next = self.unpacker.head.val().get_bits::<16>(0);
        self.declassifier.class.next = self.codes.found.val().class;
        self.declassifier.extra.next =
            bit_cast::<16, _>(self.cut.val().bits >> self.codes.found.val().length);
        self.unpacker.length.next = self.codes.found.val().total;
        self.unpacker.stride[0].next = self.codes.found.val().stride;
        self.codes.room.next = self.unpacker.room.val();
        self.unpacker.no_code.next = self.closed.q.val() || !self.codes.found.val().length.any();

        self.unpacker.source.ready.next = self.source.ready.val();
        self.source.valid.next = self.unpacker.source.valid.val()
            && (self.cut.val().end || !self.codes.found.val().is_last);
        self.source.beat.next.class = self.codes.found.val().class;
        self.source.beat.next.code = 0.into();
        self.source.beat.next.length = self.codes.found.val().length;
        self.source.beat.next.total = 0.into();
        self.source.beat.next.bits = self.cut.val().bits;
        self.source.beat.next.end = self.cut.val().end;
        self.source.beat.next.error = self.cut.val().error || !self.closed.q.val();

        self.codes.advance.next = self.unpacker.tries.val();
        self.codes.clear.next = self.reset.val() || self.unpacker.closes.val();
        self.context.advance.next = self.unpacker.tries.val();
        self.context.clear.next = self.codes.clear.val();
        self.context.symbol.next = self.declassifier.symbol.val();
        self.closed.d.next = !self.codes.clear.val()
            && (self.closed.q.val()
                || (self.unpacker.source.valid.val()
                    && self.source.ready.val()
                    && self.codes.found.val().is_last));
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
        unpacker: Unpacker::with_head(LONGEST),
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
