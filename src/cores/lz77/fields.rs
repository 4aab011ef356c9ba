//! Tokens as the paper writes them: an offset, a length and a next byte, each of a fixed width.

use super::Lz77;
use super::tokenizer::Match;
use crate::stream::prelude::*;
use crate::stream::{Phrase, Unpacker};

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

/// Splits a token's bits into its fields. A token is malformed if it has an offset and no length.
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
