//! Puts each CDS together, as pieces for the packer. No block takes more cycles than it has samples.

use super::super::code_option::CodeOption;
use super::super::format::Format;
use super::splitter::{SplitBlock, UNARY_BITS, unary_mask};
use crate::stream::Counter;
use crate::stream::prelude::*;
use crate::stream::wide::Piece;

states! {
    /// The part of a CDS that is written next.
    enum CdsPart {
        Idle,
        Id,
        Reference,
        Unary,
        /// The one that ends a run's code.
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
    /// The head of the queue of reference samples and pairs of fields.
    pub fields: Signal<In, Bits<B>>,
    pub takes_fields: Signal<Out, bool>,
    pub source: Source<Piece<B>>,
    id_bits: Setting<Bits<8>>,
    sample_bits: Setting<Bits<8>>,
    unary_mask: Setting<Bits<UNARY_BITS>>,
    part: Reg<CdsPart>,
    block: Reg<SplitBlock>,
    pairs: Counter,
    piece: Reg<Piece<B>>,
    has_piece: Reg<bool>,
    option: Signal<Local, CodeOption>,
    /// The ID, with its first bit lowest.
    id: Signal<Local, Bits<6>>,
    length: Signal<Local, Bits<8>>,
    after_header: Signal<Local, CdsPart>,
    following: Signal<Local, CdsPart>,
}

impl<const B: usize> Assembler<B> {
    pub fn new(format: Format) -> Self {
        Self {
            id_bits: Setting::of(format.id_bits()),
            sample_bits: Setting::of(format.sample.bits),
            unary_mask: unary_mask(format),
            pairs: Counter::new(format.block / 2),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const B: usize> Logic for Assembler<B> {
    fn update(&mut self) {
        wire_up!(self);
        self.source.valid.next = self.has_piece.q.val();
        self.source.beat.next = self.piece.q.val();
        self.option.next = self.block.q.val().plan.option;
        self.id.next = 0.into();
        for i in 0..5 {
            self.id.next =
                self.id.val().replace_bit(i, self.block.q.val().plan.argument.get_bit(4 - i));
        }
        self.id.next = self.id.val() >> (bits::<8>(5) - self.id_bits.val());
        self.length.next = self.id_bits.val();
        if self.option.val() == CodeOption::Zeros || self.option.val() == CodeOption::Pairs {
            self.id.next =
                bits_as::<Bits<6>>(self.option.val() == CodeOption::Pairs) << self.id_bits.val();
            self.length.next = self.id_bits.val() + 1;
        }
        self.after_header.next = CdsPart::Unary;
        if self.option.val() == CodeOption::Uncoded {
            self.after_header.next = CdsPart::Fields;
        }

        self.following.next = CdsPart::Idle;
        match self.part.q.val() {
            CdsPart::Id => {
                self.following.next = self.after_header.val();
                if self.block.q.val().plan.has_reference {
                    self.following.next = CdsPart::Reference;
                }
            }
            CdsPart::Reference => {
                self.length.next = self.sample_bits.val();
                self.following.next = self.after_header.val();
            }
            CdsPart::Unary => {
                self.length.next = self.block.q.val().unary_length & (B - 1).to_bits::<8>();
                if self.block.q.val().unary_length >= B.to_bits::<8>() {
                    self.length.next = B.to_bits();
                    self.following.next = CdsPart::Unary;
                } else if self.option.val() == CodeOption::Zeros {
                    self.following.next = CdsPart::RunEnd;
                } else if self.block.q.val().k.any() {
                    self.following.next = CdsPart::Fields;
                }
            }
            CdsPart::RunEnd => self.length.next = 1.into(),
            CdsPart::Fields => {
                self.length.next = bit_cast::<8, 6>(self.block.q.val().k) << 1;
                if !self.pairs.is_last.val() {
                    self.following.next = CdsPart::Fields;
                } else if self.block.q.val().plan.has_reference {
                    self.length.next = bit_cast::<8, 6>(self.block.q.val().k);
                }
            }
            _ => self.length.next = 0.into(),
        }

        self.takes_fields.next = self.source.ready.val()
            && (self.part.q.val() == CdsPart::Reference || self.part.q.val() == CdsPart::Fields);
        self.pairs.steps.next = self.source.ready.val() && self.part.q.val() == CdsPart::Fields;
        self.pairs.clears.next = false;
        if self.source.ready.val() {
            self.part.d.next = self.following.val();
            self.has_piece.d.next = self.part.q.val() != CdsPart::Idle;
            self.piece.d.next = bits_as::<Piece<B>>(false);
            self.piece.d.next.code.length = bit_cast::<10, 8>(self.length.val());
            self.piece.d.next.last = self.part.q.val() == CdsPart::PacketEnd;
            self.piece.d.next.error = self.block.q.val().plan.error;
            match self.part.q.val() {
                CdsPart::Id => self.piece.d.next.code.bits = bit_cast::<B, 6>(self.id.val()),
                CdsPart::Reference => self.piece.d.next.code.bits = self.fields.val(),
                CdsPart::Fields => self.piece.d.next.code.bits = self.fields.val(),
                CdsPart::RunEnd => self.piece.d.next.code.bits = 1.into(),
                CdsPart::Unary => {
                    self.piece.d.next.code.bits =
                        bit_cast::<B, UNARY_BITS>(self.block.q.val().unary);
                    self.block.d.next.unary =
                        (self.block.q.val().unary & self.unary_mask.val()) >> B.to_bits::<8>();
                    self.block.d.next.unary_length =
                        self.block.q.val().unary_length - B.to_bits::<8>();
                }
                _ => {}
            }
        }

        self.sink.ready.next = self.part.q.val() == CdsPart::Idle;
        if self.sink.ready.val() {
            self.block.d.next = self.sink.beat.val();
            if self.sink.valid.val() && self.sink.beat.val().plan.option == CodeOption::End {
                self.part.d.next = CdsPart::PacketEnd;
            } else if self.sink.valid.val()
                && self.sink.beat.val().plan.option != CodeOption::Covered
            {
                self.part.d.next = CdsPart::Id;
            }
        }
        if self.reset.val() {
            self.part.d.next = CdsPart::Idle;
            self.has_piece.d.next = false;
        }
    }
}
