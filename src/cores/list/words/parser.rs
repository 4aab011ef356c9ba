//! Gathers bytes into words, at a byte a cycle, and hashes them.

use super::super::shape::Shape;
use super::{Kind, Letter, Piece, Term};
use crate::stream::prelude::*;

/// An encoder's bytes, as the parser takes them.
#[block]
#[derive(LogicBlock, Default)]
pub struct Pieces {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Piece>,
}

stage!(Pieces: Token<8> => Piece);

#[hdl]
impl Logic for Pieces {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.byte = self.sink.beat.val().data;
        self.source.beat.next.rank = 0.into();
        self.source.beat.next.is_rank = false;
        self.source.beat.next.is_first = false;
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

/// Cuts text into words, and gives each its slot in the dictionary. A word's slot is its CRC-16, as
/// a fraction of 2¹⁶, times the slots. A rank passes as a known word.
#[block]
#[derive(LogicBlock, Default)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Piece>,
    pub source: Source<Term>,
    /// Zero if words are not hashed.
    slots: Setting<Bits<16>>,
    letter: Letter,
    gathered: Reg<Bits<56>>,
    count: Reg<Bits<3>>,
    crc: Reg<Bits<16>>,
    next_crc: Signal<Local, Bits<16>>,
    is_stub: Signal<Local, bool>,
}

stage!(Parser: Piece => Term);

impl Parser {
    pub fn new(shape: Shape) -> Self {
        Self { slots: Setting::of(if shape.grows { 0 } else { shape.size }), ..Self::default() }
    }
}

#[hdl]
impl Logic for Parser {
    fn update(&mut self) {
        wire_up!(self);
        self.letter.byte.next = self.sink.beat.val().byte;
        self.next_crc.next = self.crc.q.val() ^ bit_cast::<16, 8>(self.sink.beat.val().byte);
        for _bit in 0..8 {
            if self.next_crc.val().get_bit(0) {
                self.next_crc.next = (self.next_crc.val() >> 1) ^ 0x8408;
            } else {
                self.next_crc.next = self.next_crc.val() >> 1;
            }
        }
        self.is_stub.next =
            self.sink.valid.val() && self.sink.beat.val().end && self.count.q.val().any();
        self.sink.ready.next = self.source.ready.val() && !self.is_stub.val();

        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.bytes = bit_cast::<64, 56>(self.gathered.q.val());
        self.source.beat.next.number = self.sink.beat.val().rank;
        self.source.beat.next.error = self.sink.beat.val().error;
        if self.is_stub.val() {
            self.source.beat.next.kind = Kind::Stub;
        } else if self.sink.beat.val().end {
            self.source.beat.next.kind = Kind::End;
        } else if self.sink.beat.val().is_rank {
            self.source.beat.next.kind = Kind::Known;
        } else {
            self.source.beat.next.kind = Kind::New;
            self.source.valid.next =
                self.sink.valid.val() && (!self.letter.is_letter.val() || self.count.q.val().all());
            self.source.beat.next.bytes = self.source.beat.val().bytes
                | (bit_cast::<64, 8>(self.sink.beat.val().byte)
                    << (bit_cast::<6, 3>(self.count.q.val()) << 3));
            if self.slots.val().any() {
                self.source.beat.next.number =
                    (self.next_crc.val() * self.slots.val()).get_bits::<13>(16);
            }
        }

        if self.reset.val() || (self.source.valid.val() && self.source.ready.val()) {
            self.gathered.d.next = 0.into();
            self.count.d.next = 0.into();
            self.crc.d.next = 0.into();
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.gathered.d.next = bit_cast::<56, 64>(self.source.beat.val().bytes);
            self.count.d.next = self.count.q.val() + 1;
            self.crc.d.next = self.next_crc.val();
        }
    }
}
