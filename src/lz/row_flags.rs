//! Which rows of a hash table the present packet has written.

use crate::stream::prelude::*;

/// The flags in a word of their RAM.
const FLAGS: usize = 16;

/// A flag for each of up to 512 rows, all of which are cleared in one cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct RowFlags {
    pub clock: Signal<In, Clock>,
    pub row: Signal<In, Bits<9>>,
    pub is_set: Signal<Out, bool>,
    pub sets: Signal<In, bool>,
    pub clears: Signal<In, bool>,
    words: Ram<Bits<FLAGS>>,
    /// For each word, whether it has been written since the last clearing.
    is_live: Reg<Bits<32>>,
    live_mask: Setting<Bits<32>>,
    word_is_live: Signal<Local, bool>,
    word: Signal<Local, Bits<FLAGS>>,
}

impl RowFlags {
    pub fn new(rows: usize) -> Self {
        let words = rows / FLAGS;
        Self { words: Ram::lut(words), live_mask: Setting::of((1 << words) - 1), ..Self::default() }
    }
}

#[hdl]
impl Logic for RowFlags {
    fn update(&mut self) {
        wire_up!(self);
        self.words.read.next = true;
        self.words.read_address.next = bit_cast::<16, 9>(self.row.val() >> 4);
        self.word_is_live.next =
            (self.is_live.q.val() >> self.row.val().get_bits::<5>(4)).get_bit(0);
        self.is_set.next = self.word_is_live.val()
            && (self.words.read_data.val() >> self.row.val().get_bits::<4>(0)).get_bit(0);

        self.word.next = 0.into();
        if self.word_is_live.val() {
            self.word.next = self.words.read_data.val();
        }
        self.words.write.next = self.sets.val();
        self.words.write_address.next = bit_cast::<16, 9>(self.row.val() >> 4);
        self.words.write_data.next =
            self.word.val() | (bits::<FLAGS>(1) << self.row.val().get_bits::<4>(0));
        if self.clears.val() {
            self.is_live.d.next = 0.into();
        } else if self.sets.val() {
            self.is_live.d.next = (self.is_live.q.val()
                | (bits::<32>(1) << self.row.val().get_bits::<5>(4)))
                & self.live_mask.val();
        }
    }
}
