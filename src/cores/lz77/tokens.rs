//! Between bytes and probes, and between tokens and what is written for them.

use super::Lz77;
use super::tokenizer::{Match, Probe};
use crate::stream::prelude::*;
use crate::stream::{Phrase, Stride, Unpacker};

/// A token always has a next byte, so each byte waits here to learn whether it is the last.
#[block]
#[derive(LogicBlock, Default)]
pub struct Lookahead {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Probe>,
    held: Reg<Token<8>>,
    holding: Reg<bool>,
}

stage!(Lookahead: Token<8> => Probe);

#[hdl]
impl Logic for Lookahead {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next =
            self.holding.q.val() && (self.held.q.val().end || self.sink.valid.val());
        self.source.beat.next.valid = true;
        self.source.beat.next.byte = self.held.q.val().data;
        self.source.beat.next.is_last = self.sink.beat.val().end;
        self.source.beat.next.end = self.held.q.val().end;
        if self.source.ready.val() && (self.sink.valid.val() || self.source.valid.val()) {
            self.held.d.next = self.sink.beat.val();
            self.holding.d.next = self.sink.valid.val();
        }
        if self.reset.val() {
            self.holding.d.next = false;
        }
    }
}

/// Drops the probes that end no token.
#[block]
#[derive(LogicBlock, Default)]
pub struct TokenFilter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Match>,
    pub source: Source<Match>,
}

stage!(TokenFilter: Match => Match);

#[hdl]
impl Logic for TokenFilter {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val() && self.sink.beat.val().is_token;
        self.source.beat.next = self.sink.beat.val();
    }
}

record! {
    /// The bits of a token's fields, and the first symbols of a tail coder's literals and offsets.
    pub struct Fields {
        pub offset_bits: Bits<6>,
        pub length_bits: Bits<6>,
        pub literals: Bits<16>,
        pub offsets: Bits<16>,
    }
}

impl Lz77 {
    pub fn fields(self) -> Setting<Fields> {
        let ([offset_bits, length_bits], [literals, offsets]) = (self.widths(), self.firsts());
        Setting::new(Fields {
            offset_bits: offset_bits.to_bits(),
            length_bits: length_bits.to_bits(),
            literals: literals.to_bits(),
            offsets: offsets.to_bits(),
        })
    }
}

/// Writes a token's fields as one code.
#[block]
#[derive(LogicBlock, Default)]
pub struct TokenPacker {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Match>,
    pub source: Source<Code>,
    fields: Setting<Fields>,
}

stage!(TokenPacker: Match => Code);

impl TokenPacker {
    pub fn new(core: Lz77) -> Self {
        Self { fields: core.fields(), ..Self::default() }
    }
}

#[hdl]
impl Logic for TokenPacker {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.bits = (((bit_cast::<32, _>(self.sink.beat.val().literal)
            << self.fields.val().length_bits)
            | bit_cast::<32, _>(self.sink.beat.val().length))
            << self.fields.val().offset_bits)
            | (bit_cast::<32, _>(self.sink.beat.val().offset)
                & !(!bits::<32>(0) << self.fields.val().offset_bits));
        self.source.beat.next.length =
            self.fields.val().offset_bits + self.fields.val().length_bits + 8;
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = false;
    }
}

/// A token's fields, from its bits. It is malformed if it has an offset and no length.
#[block]
#[derive(LogicBlock, Default)]
pub struct TokenUnpacker {
    pub token: Signal<In, Bits<32>>,
    pub phrase: Signal<Out, Phrase>,
    pub is_malformed: Signal<Out, bool>,
    fields: Setting<Fields>,
}

impl TokenUnpacker {
    pub fn new(core: Lz77) -> Self {
        Self { fields: core.fields(), ..Self::default() }
    }
}

#[hdl]
impl Logic for TokenUnpacker {
    fn update(&mut self) {
        self.phrase.next.offset = bit_cast::<15, _>(self.token.val())
            & !(bits::<15>(0x7fff) << self.fields.val().offset_bits);
        self.phrase.next.length =
            bit_cast::<9, _>(self.token.val() >> self.fields.val().offset_bits)
                & !(bits::<9>(0x1ff) << self.fields.val().length_bits);
        self.phrase.next.literal = bit_cast::<8, _>(
            self.token.val() >> (self.fields.val().offset_bits + self.fields.val().length_bits),
        );
        self.phrase.next.has_literal = true;
        self.phrase.next.end = false;
        self.phrase.next.error = false;
        self.is_malformed.next = self.phrase.val().offset.any() && !self.phrase.val().length.any();
    }
}

/// Cuts the code stream into tokens of a fixed number of bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct TokenReader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Code>,
    width: Setting<Bits<6>>,
    unpacker: Unpacker,
}

stage!(TokenReader: Word => Code);

impl TokenReader {
    pub fn new(core: Lz77) -> Self {
        Self { width: Setting::of(core.token_bits()), ..Self::default() }
    }
}

#[hdl]
impl Logic for TokenReader {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Word>::link(&mut self.sink, &mut self.unpacker.sink);
        Source::<Code>::link(&mut self.source, &mut self.unpacker.source);
        self.unpacker.length.next = self.width.val();
        self.unpacker.no_code.next = false;
        self.unpacker.stride.next = bits_as::<Stride>(false);
    }
}

/// Turns each token into a copy and a literal.
#[block]
#[derive(LogicBlock, Default)]
pub struct PhraseBuilder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Code>,
    pub source: Source<Phrase>,
    splitter: TokenUnpacker,
    failed: Reg<bool>,
}

stage!(PhraseBuilder: Code => Phrase);

impl PhraseBuilder {
    pub fn new(core: Lz77) -> Self {
        Self { splitter: TokenUnpacker::new(core), ..Self::default() }
    }
}

#[hdl]
impl Logic for PhraseBuilder {
    fn update(&mut self) {
        wire_up!(self);
        self.splitter.token.next = self.sink.beat.val().bits;
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next = self.splitter.phrase.val();
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error || self.failed.q.val();
        if self.reset.val() {
            self.failed.d.next = false;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.failed.d.next = !self.sink.beat.val().end
                && (self.failed.q.val() || self.splitter.is_malformed.val());
        }
    }
}

/// A token as no more symbols than it has bytes: a length of two or more, an offset, a literal.
#[block]
#[derive(LogicBlock, Default)]
pub struct SymbolWriter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Match>,
    pub source: Source<Token<16>>,
    fields: Setting<Fields>,
    has_length: Reg<bool>,
    has_offset: Reg<bool>,
    is_length: Signal<Local, bool>,
    is_offset: Signal<Local, bool>,
}

stage!(SymbolWriter: Match => Token<16>);

impl SymbolWriter {
    pub fn new(core: Lz77) -> Self {
        Self { fields: core.fields(), ..Self::default() }
    }
}

#[hdl]
impl Logic for SymbolWriter {
    fn update(&mut self) {
        wire_up!(self);
        self.is_length.next = self.sink.beat.val().length > 1 && !self.has_length.q.val();
        self.is_offset.next = self.sink.beat.val().length.any() && !self.has_offset.q.val();
        self.sink.ready.next =
            self.source.ready.val() && !(self.sink.valid.val() && self.is_offset.val());
        self.source.valid.next = self.sink.valid.val();
        if self.is_length.val() {
            self.source.beat.next.data = bit_cast::<16, _>(self.sink.beat.val().length - 2);
        } else if self.is_offset.val() {
            self.source.beat.next.data =
                bit_cast::<16, _>(self.sink.beat.val().offset) + self.fields.val().offsets;
        } else {
            self.source.beat.next.data =
                bit_cast::<16, _>(self.sink.beat.val().literal) + self.fields.val().literals;
        }
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = false;
        if self.reset.val() || (self.sink.valid.val() && self.source.ready.val()) {
            self.has_length.d.next = self.is_offset.val() && !self.reset.val();
            self.has_offset.d.next =
                self.is_offset.val() && !self.is_length.val() && !self.reset.val();
        }
    }
}

/// Fails a packet whose symbols come out of that order.
#[block]
#[derive(LogicBlock, Default)]
pub struct SymbolReader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Phrase>,
    fields: Setting<Fields>,
    length: Reg<Bits<9>>,
    offset: Reg<Bits<15>>,
    has_offset: Reg<bool>,
    failed: Reg<bool>,
    is_length: Signal<Local, bool>,
    is_offset: Signal<Local, bool>,
}

stage!(SymbolReader: Token<16> => Phrase);

impl SymbolReader {
    pub fn new(core: Lz77) -> Self {
        Self { fields: core.fields(), ..Self::default() }
    }
}

#[hdl]
impl Logic for SymbolReader {
    fn update(&mut self) {
        wire_up!(self);
        self.is_length.next =
            !self.sink.beat.val().end && self.sink.beat.val().data < self.fields.val().literals;
        self.is_offset.next =
            !self.sink.beat.val().end && self.sink.beat.val().data >= self.fields.val().offsets;
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val()
            && !self.is_length.val()
            && !self.is_offset.val()
            && (self.sink.beat.val().end || !self.failed.q.val());
        self.source.beat.next.offset = self.offset.q.val();
        if self.has_offset.q.val() {
            self.source.beat.next.length = self.length.q.val();
        } else {
            self.source.beat.next.length = 0.into();
        }
        self.source.beat.next.literal =
            bit_cast::<8, _>(self.sink.beat.val().data - self.fields.val().literals);
        self.source.beat.next.has_literal = true;
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error =
            self.sink.beat.val().error || self.failed.q.val() || self.length.q.val().any();
        if self.sink.valid.val() && self.source.ready.val() {
            self.has_offset.d.next = self.is_offset.val();
            if self.is_length.val() {
                self.length.d.next = bit_cast::<9, _>(self.sink.beat.val().data) + 2;
                self.failed.d.next = self.failed.q.val() || self.length.q.val().any();
            } else if self.is_offset.val() {
                self.offset.d.next =
                    bit_cast::<15, _>(self.sink.beat.val().data - self.fields.val().offsets);
                if !self.length.q.val().any() {
                    self.length.d.next = 1.into();
                }
                self.failed.d.next = self.failed.q.val() || self.has_offset.q.val();
            } else {
                self.length.d.next = 0.into();
                self.failed.d.next = !self.sink.beat.val().end
                    && (self.failed.q.val()
                        || (self.length.q.val().any() && !self.has_offset.q.val()));
            }
        }
        if self.reset.val() {
            self.length.d.next = 0.into();
            self.offset.d.next = 0.into();
            self.has_offset.d.next = false;
            self.failed.d.next = false;
        }
    }
}
