//! What one byte of the input contributes to a block: a symbol, a few extra bits, or nothing.

use super::super::format::{DISTANCES, END_OF_BLOCK};
use crate::lz::Chunk;
use crate::stream::prelude::*;

record! {
    pub struct Slot {
        pub is_symbol: bool,
        /// A symbol of either alphabet. Otherwise up to eight extra bits with a one above them to
        /// mark their number, or zero for nothing.
        pub value: Bits<9>,
    }
}

record! {
    pub struct Slots<const N: usize> {
        pub chunk: Chunk<N>,
        pub slots: Lanes<Slot, N>,
    }
}

record! {
    /// A slot's bits, the first lowest.
    pub struct SlotCode {
        pub bits: Bits<14>,
        pub length: Bits<4>,
    }
}

/// Gives a slot's bits in a block of fixed codes.
#[block]
#[derive(LogicBlock, Default)]
pub struct FixedCoder {
    pub slot: Signal<In, Slot>,
    pub code: Signal<Out, SlotCode>,
    value: Signal<Local, Bits<9>>,
    /// A symbol's code, its first bit highest.
    forwards: Signal<Local, Bits<9>>,
}

#[hdl]
impl Logic for FixedCoder {
    fn update(&mut self) {
        self.value.next = self.slot.val().value;
        // RFC 1951, section 3.2.6.
        if self.value.val() >= DISTANCES.to_bits::<9>() {
            self.forwards.next = self.value.val() << 4;
            self.code.next.length = 5.into();
        } else if self.value.val() >= 280 {
            self.forwards.next = ((self.value.val() & 7) | 0xc0) << 1;
            self.code.next.length = 8.into();
        } else if self.value.val() >= END_OF_BLOCK.to_bits::<9>() {
            self.forwards.next = (self.value.val() & 31) << 2;
            self.code.next.length = 7.into();
        } else if self.value.val() >= 144 {
            self.forwards.next = self.value.val() | 0x100;
            self.code.next.length = 9.into();
        } else {
            self.forwards.next = (self.value.val() + 0x30) << 1;
            self.code.next.length = 8.into();
        }

        self.code.next.bits = 0.into();
        if self.slot.val().is_symbol {
            for i in 0..9 {
                self.code.next.bits =
                    self.code.val().bits.replace_bit(i, self.forwards.val().get_bit(8 - i));
            }
        } else {
            self.code.next.length = 0.into();
            for i in 1..9 {
                if self.value.val().get_bit(i) {
                    self.code.next.length = i.to_bits();
                    self.code.next.bits =
                        bit_cast::<14, 9>(self.value.val()) & !(!bits::<14>(0) << i.to_bits::<4>());
                }
            }
        }
    }
}
