//! Puts each coded data set (CDS) together, as pieces for the packer. No block takes more cycles
//! than it has samples: one for its ID, one for a reference, one for each 16 bits of unary codes,
//! and one for each two fields.

use super::super::code_option::CodeOption;
use super::super::format::Format;
use super::unary::{SplitBlock, WORD_BITS};
use crate::stream::prelude::*;
use crate::stream::wide::Piece;
use crate::stream::{BitReverser, Counter};

states! {
    /// The part of a CDS that is written next.
    enum CdsPart {
        /// The ID of the block on the input; or, for `End`, the zeros that fill the last byte.
        Id,
        Reference,
        Unary,
        /// The one that closes a run's unary code.
        RunEnd,
        Fields,
        PacketEnd,
    }
}

/// Writes each block's ID, reference sample, unary codes and fields, in pieces of up to `B` bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct Assembler<const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<SplitBlock>,
    /// The word of unary codes for the next cycle.
    pub unary_address: Signal<Out, Bits<6>>,
    pub unary_word: Signal<In, Bits<WORD_BITS>>,
    /// The head of the queue of reference samples and pairs of fields.
    pub fields: Signal<In, Bits<B>>,
    pub takes_fields: Signal<Out, bool>,
    pub source: Source<Piece<B>>,
    id_bits: Setting<Bits<10>>,
    sample_bits: Setting<Bits<10>>,
    part: Reg<CdsPart>,
    block: Reg<SplitBlock>,
    /// The bank and the word of `unary_word`.
    address: Reg<Bits<6>>,
    pairs: Counter,
    mirror: BitReverser<5>,
    given: Reg<Piece<B>>,
    has_piece: Reg<bool>,
    /// The ID on the input, with its first bit lowest.
    id: Signal<Local, Bits<5>>,
    row: Signal<Local, Bits<4>>,
    piece: Signal<Local, Piece<B>>,
    following: Signal<Local, CdsPart>,
}

impl<const B: usize> Assembler<B> {
    pub fn new(format: Format) -> Self {
        Self {
            id_bits: Setting::of(format.id_bits()),
            sample_bits: Setting::of(format.sample.bits),
            pairs: Counter::new(format.block / 2),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const B: usize> Logic for Assembler<B> {
    fn update(&mut self) {
        wire_up!(self);
        self.mirror.word.next = bit_cast::<5, 6>(self.sink.beat.val().plan.argument);
        self.id.next = self.mirror.mirrored.val() >> (bits::<10>(5) - self.id_bits.val());
        self.row.next = bit_cast::<4, 6>(self.address.q.val());

        self.piece.next = bits_as::<Piece<B>>(false);
        self.piece.next.error = self.block.q.val().plan.error;
        self.following.next = CdsPart::Id;
        match self.part.q.val() {
            CdsPart::Id => {
                self.following.next = CdsPart::Unary;
                self.piece.next.code.length = self.id_bits.val() + 1;
                match self.sink.beat.val().plan.option {
                    CodeOption::Zeros => {}
                    CodeOption::Pairs => {
                        self.piece.next.code.bits = bits::<B>(1) << self.id_bits.val()
                    }
                    CodeOption::End => {
                        self.piece.next.code.length = 0.into();
                        self.piece.next.aligns = true;
                    }
                    _ => {
                        self.piece.next.code.bits = bit_cast::<B, 5>(self.id.val());
                        self.piece.next.code.length = self.id_bits.val();
                    }
                }
                if !self.sink.valid.val() || self.sink.beat.val().plan.option == CodeOption::Covered
                {
                    self.following.next = CdsPart::Id;
                } else if self.sink.beat.val().plan.option == CodeOption::End {
                    self.following.next = CdsPart::PacketEnd;
                } else if self.sink.beat.val().plan.has_reference {
                    self.following.next = CdsPart::Reference;
                }
            }
            CdsPart::Reference => {
                self.piece.next.code.bits = self.fields.val();
                self.piece.next.code.length = self.sample_bits.val();
                self.following.next = CdsPart::Unary;
            }
            CdsPart::Unary => {
                if self.block.q.val().written.get_bit(self.row.val().index()) {
                    self.piece.next.code.bits = bit_cast::<B, WORD_BITS>(self.unary_word.val());
                }
                self.piece.next.code.length =
                    bit_cast::<10, 8>(self.block.q.val().unary_length & 15);
                if self.row.val() != self.block.q.val().unary_length.get_bits::<4>(4) {
                    self.piece.next.code.length = WORD_BITS.to_bits();
                    self.following.next = CdsPart::Unary;
                } else if self.block.q.val().plan.option == CodeOption::Zeros {
                    self.following.next = CdsPart::RunEnd;
                } else if self.block.q.val().k.any() {
                    self.following.next = CdsPart::Fields;
                }
            }
            CdsPart::RunEnd => {
                self.piece.next.code.bits = 1.into();
                self.piece.next.code.length = 1.into();
            }
            CdsPart::Fields => {
                self.piece.next.code.bits = self.fields.val();
                self.piece.next.code.length = bit_cast::<10, 6>(self.block.q.val().k) << 1;
                if !self.pairs.is_last.val() {
                    self.following.next = CdsPart::Fields;
                } else if self.block.q.val().plan.has_reference {
                    self.piece.next.code.length = bit_cast::<10, 6>(self.block.q.val().k);
                }
            }
            _ => self.piece.next.last = true,
        }

        self.sink.ready.next = self.source.ready.val() && self.part.q.val() == CdsPart::Id;
        self.takes_fields.next = self.source.ready.val()
            && (self.part.q.val() == CdsPart::Reference || self.part.q.val() == CdsPart::Fields);
        self.pairs.steps.next = self.source.ready.val() && self.part.q.val() == CdsPart::Fields;
        self.pairs.clears.next = false;
        self.unary_address.next = self.address.q.val();
        if self.part.q.val() == CdsPart::Id {
            self.block.d.next = self.sink.beat.val();
            self.unary_address.next = cat!(self.sink.beat.val().bank, bits::<4>(0));
        } else if self.part.q.val() == CdsPart::Unary && self.source.ready.val() {
            self.unary_address.next = self.address.q.val() + 1;
        }
        self.address.d.next = self.unary_address.val();

        self.source.valid.next = self.has_piece.q.val();
        self.source.beat.next = self.given.q.val();
        if self.source.ready.val() {
            self.part.d.next = self.following.val();
            self.given.d.next = self.piece.val();
            self.has_piece.d.next =
                self.part.q.val() != CdsPart::Id || self.following.val() != CdsPart::Id;
        }
        if self.reset.val() {
            self.part.d.next = CdsPart::Id;
            self.has_piece.d.next = false;
        }
    }
}
