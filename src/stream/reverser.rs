//! Bits in the opposite order.

use super::prelude::*;

/// Reverses a word's bits. A coder's numbers have their first bit highest, and a stream has it
/// lowest.
#[block]
#[derive(LogicBlock, Default)]
pub struct BitReverser<const W: usize> {
    pub word: Signal<In, Bits<W>>,
    pub mirrored: Signal<Out, Bits<W>>,
}

#[hdl]
impl<const W: usize> Logic for BitReverser<W> {
    fn update(&mut self) {
        self.mirrored.next = 0.into();
        for i in 0..W {
            self.mirrored.next =
                self.mirrored.val().replace_bit(W - 1 - i, self.word.val().get_bit(i));
        }
    }
}
