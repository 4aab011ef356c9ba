//! Lengths and distances as symbols with extra bits, and the fixed codes of all symbols.

use super::super::format::fixed_codes;
use super::parser::{Piece, Role};
use crate::stream::prelude::*;

record! {
    /// A symbol of either alphabet, and the bits after it.
    pub struct Symbol {
        pub number: Bits<9>,
        pub extra: Bits<13>,
        pub width: Bits<4>,
    }
}

record! {
    /// A Huffman code, its first bit lowest.
    pub struct Codeword {
        pub bits: Bits<14>,
        pub length: Bits<4>,
    }
}

pub fn fixed() -> Rom<Codeword> {
    Rom::new(
        fixed_codes()
            .into_iter()
            .map(|(bits, length)| Codeword { bits: bits.to_bits(), length: length.to_bits() }),
    )
}

/// Finds deflate's symbol and extra bits for a length or a distance. `value` is a distance less
/// one, or else a length less three.
#[block]
#[derive(LogicBlock, Default)]
pub struct Classifier {
    pub value: Signal<In, Bits<15>>,
    pub is_distance: Signal<In, bool>,
    pub symbol: Signal<Out, Symbol>,
}

#[hdl]
impl Logic for Classifier {
    fn update(&mut self) {
        self.symbol.next.extra = 0.into();
        self.symbol.next.width = 0.into();
        if self.is_distance.val() {
            self.symbol.next.number =
                bits::<9>(288) | bit_cast::<9, _>(self.value.val().get_bits::<2>(0));
            for i in 1..14 {
                if self.value.val().get_bit(i + 1) {
                    self.symbol.next.number = (290 + 2 * i).to_bits();
                    self.symbol.next.number =
                        self.symbol.val().number.replace_bit(0, self.value.val().get_bit(i));
                    self.symbol.next.extra =
                        bit_cast::<13, _>(self.value.val()) & !(!bits::<13>(0) << i.to_bits::<4>());
                    self.symbol.next.width = i.to_bits();
                }
            }
        } else {
            self.symbol.next.number = bit_cast::<9, _>(self.value.val().get_bits::<3>(0));
            for i in 1..6 {
                if self.value.val().get_bit(i + 2) {
                    self.symbol.next.number = (4 * i + 4).to_bits();
                    self.symbol.next.number = self
                        .symbol
                        .val()
                        .number
                        .replace_bit(0, self.value.val().get_bit(i))
                        .replace_bit(1, self.value.val().get_bit(i + 1));
                    self.symbol.next.extra =
                        bit_cast::<13, _>(self.value.val()) & !(!bits::<13>(0) << i.to_bits::<4>());
                    self.symbol.next.width = i.to_bits();
                }
            }
            self.symbol.next.number =
                bits::<9>(256) | bit_cast::<9, _>(self.symbol.val().number.get_bits::<5>(0) + 1);
            if self.value.val().get_bits::<8>(0).all() {
                self.symbol.next.number = 285.into();
                self.symbol.next.extra = 0.into();
                self.symbol.next.width = 0.into();
            }
        }
    }
}

/// Gives each literal, length and distance its deflate symbol. A piece's symbol: a match has its
/// distance with its first byte, and its length with its last.
#[block]
#[derive(LogicBlock, Default)]
pub struct Namer {
    pub piece: Signal<In, Piece>,
    pub symbol: Signal<Out, Symbol>,
    classifier: Classifier,
}

#[hdl]
impl Logic for Namer {
    fn update(&mut self) {
        self.classifier.value.next = self.piece.val().value;
        self.classifier.is_distance.next = self.piece.val().role == Role::First;
        self.symbol.next = self.classifier.symbol.val();
        if self.piece.val().role != Role::First && self.piece.val().role != Role::Last {
            self.symbol.next.number = bit_cast::<9, _>(self.piece.val().slot.byte);
            self.symbol.next.extra = 0.into();
            self.symbol.next.width = 0.into();
        }
    }
}
