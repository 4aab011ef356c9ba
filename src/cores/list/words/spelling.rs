//! Between words and the symbols that a tail coder takes.

use super::super::growing::Entries;
use super::super::shape::Shape;
use super::{Letter, Piece, alphabet};
use crate::stream::prelude::*;

/// Writes a known word as its rank, and a new one as an escape and its bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordWriter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Piece>,
    pub source: Source<Token<16>>,
    symbols: Rom<Bits<8>>,
    escaped: Reg<bool>,
    escapes: Signal<Local, bool>,
}

stage!(WordWriter: Piece => Token<16>);

impl WordWriter {
    pub fn new() -> Self {
        let mut by_byte: Vec<(u8, u64)> = alphabet().into_iter().zip(0..).collect();
        by_byte.sort_unstable();
        Self {
            symbols: Rom::new(by_byte.into_iter().map(|(_, symbol)| symbol.into())),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for WordWriter {
    fn update(&mut self) {
        wire_up!(self);
        self.symbols.address.next = bit_cast::<16, 8>(self.sink.beat.val().byte);
        self.escapes.next = self.sink.valid.val()
            && self.sink.beat.val().is_first
            && !(self.sink.beat.val().is_rank || self.sink.beat.val().end || self.escaped.q.val());
        self.sink.ready.next = self.source.ready.val() && !self.escapes.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = bit_cast::<16, 8>(self.symbols.data.val());
        if self.escapes.val() {
            self.source.beat.next.data = 0.into();
        } else if self.sink.beat.val().is_rank {
            self.source.beat.next.data = bit_cast::<16, 13>(self.sink.beat.val().rank + 1);
        }
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
        if self.reset.val() {
            self.escaped.d.next = false;
        } else if self.source.ready.val() {
            self.escaped.d.next = self.escapes.val();
        }
    }
}

/// Reads ranks and spelt bytes. It fails a packet that has a rank past the list's end or a letter
/// past the last byte, or that ends just after an escape. A spelt byte comes with the rank that its
/// word will start from.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordReader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Piece>,
    /// Zero if the list grows.
    fixed_size: Setting<Bits<16>>,
    bytes: Rom<Bits<8>>,
    letter: Letter,
    entries: Entries,
    spelling: Reg<bool>,
    spelt: Reg<Bits<3>>,
    failed: Reg<bool>,
    symbol: Signal<Local, Bits<16>>,
    largest: Signal<Local, Bits<16>>,
    steps: Signal<Local, bool>,
    ends_word: Signal<Local, bool>,
}

stage!(WordReader: Token<16> => Piece);

impl WordReader {
    pub fn new(shape: Shape) -> Self {
        Self {
            fixed_size: Setting::of(if shape.grows { 0 } else { shape.size }),
            bytes: Rom::new(alphabet().into_iter().map(|byte| byte.to_bits())),
            entries: Entries::new(shape.size),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for WordReader {
    fn update(&mut self) {
        wire_up!(self);
        self.symbol.next = self.sink.beat.val().data;
        self.bytes.address.next = self.symbol.val();
        self.letter.byte.next = self.bytes.data.val();
        self.largest.next = self.entries.count.val();
        if self.spelling.q.val() {
            self.largest.next = 255.into();
        } else if self.fixed_size.val().any() {
            self.largest.next = self.fixed_size.val();
        }

        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val()
            && (self.sink.beat.val().end
                || (!self.failed.q.val()
                    && self.symbol.val() <= self.largest.val()
                    && (self.spelling.q.val() || self.symbol.val().any())));
        self.source.beat.next.byte = self.bytes.data.val();
        self.source.beat.next.rank = bit_cast::<13, 16>(self.symbol.val() - 1);
        if self.spelling.q.val() {
            self.source.beat.next.rank = bit_cast::<13, 16>(self.entries.count.val());
        }
        self.source.beat.next.is_rank = !self.spelling.q.val();
        self.source.beat.next.is_first = false;
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error
            || self.failed.q.val()
            || (self.spelling.q.val() && !self.spelt.q.val().any());

        self.steps.next = self.sink.valid.val() && self.source.ready.val();
        self.ends_word.next =
            self.spelling.q.val() && (!self.letter.is_letter.val() || self.spelt.q.val().all());
        self.entries.add.next = self.steps.val() && self.ends_word.val();
        self.entries.clear.next =
            self.reset.val() || (self.steps.val() && self.sink.beat.val().end);
        if self.entries.clear.val() {
            self.spelling.d.next = false;
            self.failed.d.next = false;
        } else if self.steps.val() {
            self.failed.d.next = self.failed.q.val() || self.symbol.val() > self.largest.val();
            self.spelling.d.next = !self.symbol.val().any();
            self.spelt.d.next = 0.into();
            if self.spelling.q.val() {
                self.spelling.d.next = !self.ends_word.val();
                self.spelt.d.next = self.spelt.q.val() + 1;
            }
        }
    }
}
