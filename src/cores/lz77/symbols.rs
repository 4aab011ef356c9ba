//! Tokens as symbols for a tail coder.

use super::Lz77;
use super::fields::Fields;
use super::tokenizer::Match;
use crate::stream::Phrase;
use crate::stream::prelude::*;

/// Writes a token as its length, if that is two or more; its offset, if it has a match; and its
/// literal. So a token has no more symbols than bytes.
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

/// Turns symbols back into phrases, and fails a packet whose symbols come out of order.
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
