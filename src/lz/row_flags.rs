//! Which rows of a hash table the present packet has written.

use crate::stream::RegisterFile;
use crate::stream::prelude::*;

/// The flags in a word of their register file.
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
    words: RegisterFile<FLAGS>,
}

impl RowFlags {
    pub fn new(rows: usize) -> Self {
        Self { words: RegisterFile::new(rows / FLAGS), ..Self::default() }
    }
}

#[hdl]
impl Logic for RowFlags {
    fn update(&mut self) {
        wire_up!(self);
        self.words.read_place.next = self.row.val().get_bits::<5>(4);
        self.is_set.next = (self.words.value.val() >> self.row.val().get_bits::<4>(0)).get_bit(0);
        self.words.write.next = self.sets.val();
        self.words.write_place.next = self.row.val().get_bits::<5>(4);
        self.words.data.next =
            self.words.value.val() | (bits::<FLAGS>(1) << self.row.val().get_bits::<4>(0));
        self.words.clears.next = self.clears.val();
    }
}
