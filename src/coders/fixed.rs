//! `coder=none`: every symbol in the same number of bits.

use crate::stream::Unpacker;
use crate::stream::prelude::*;

/// Writes each symbol in a fixed number of bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Code>,
    width: Setting<Bits<6>>,
}

stage!(Encoder: Token<16> => Code);

impl Encoder {
    pub fn new(width: usize) -> Self {
        Self { width: Setting::of(width), ..Self::default() }
    }
}

#[hdl]
impl Logic for Encoder {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.bits = bit_cast::<32, 16>(self.sink.beat.val().data);
        self.source.beat.next.length = self.width.val();
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

/// Reads symbols of a fixed number of bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Token<16>>,
    width: Setting<Bits<6>>,
    mask: Setting<Bits<16>>,
    unpacker: Unpacker,
}

stage!(Decoder: Word => Token<16>);

impl Decoder {
    pub fn new(width: usize) -> Self {
        Self { width: Setting::of(width), mask: Setting::of((1 << width) - 1), ..Self::default() }
    }
}

#[hdl]
impl Logic for Decoder {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Word>::link(&mut self.sink, &mut self.unpacker.sink);
        self.unpacker.length.next = self.width.val();
        self.unpacker.no_code.next = false;
        self.unpacker.source.ready.next = self.source.ready.val();
        self.source.valid.next = self.unpacker.source.valid.val();
        self.source.beat.next.data =
            bit_cast::<16, 32>(self.unpacker.source.beat.val().bits) & self.mask.val();
        self.source.beat.next.end = self.unpacker.source.beat.val().end;
        self.source.beat.next.error = self.unpacker.source.beat.val().error;
    }
}
