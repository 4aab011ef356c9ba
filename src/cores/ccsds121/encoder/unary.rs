//! A block's unary codes, as words of 16 bits with a one where each code ends.

use super::super::code_option::CodeOption;
use super::super::format::{Format, SEGMENT};
use super::selector::Plan;
use super::splitter::Step;
use crate::stream::prelude::*;

/// The bits of a word.
pub const WORD_BITS: usize = 16;
/// The words of a bank: enough for three bits for each sample of the largest block.
const BANK_WORDS: usize = 16;
/// More than the blocks from here to the assembler.
pub const BANKS: usize = 4;

record! {
    /// A block whose fields are in their queue, and whose unary codes are in their RAM; or, with `End`,
    /// the end of the packet.
    pub struct SplitBlock {
        pub plan: Plan,
        /// The bits of each field.
        pub k: Bits<6>,
        /// The bits of the block's unary codes. For a run of zero blocks, only the zeros count.
        pub unary_length: Bits<8>,
        pub bank: Bits<2>,
        /// A one for each word of the bank that has been written. The others stand for zeros.
        pub written: Bits<BANK_WORDS>,
    }
}

/// Writes each block's unary codes to a bank of its own, while an earlier block is read from another.
/// A code takes one cycle, however many words it spans.
#[block]
#[derive(LogicBlock, Default)]
pub struct UnaryEncoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub advances: Signal<In, bool>,
    pub step: Signal<In, Step>,
    /// The value of the residual's unary code, if the block is split.
    pub quotient: Signal<In, Bits<8>>,
    /// The value of its pair's code, in the second extension.
    pub pair_code: Signal<In, Bits<8>>,
    pub is_complete: Signal<Out, bool>,
    pub block: Signal<Out, SplitBlock>,
    /// A bank above a word's number. `read_word` is that word, a cycle later.
    pub read_address: Signal<In, Bits<6>>,
    pub read_word: Signal<Out, Bits<WORD_BITS>>,
    /// A mask of the bits that a place can have.
    place_mask: Setting<Bits<8>>,
    /// A one for each word in which a code can end.
    usable: Setting<Bits<BANK_WORDS>>,
    words: Ram<Bits<WORD_BITS>, 0, 6>,
    /// The first stage, which has chosen the step's `zeros`, and whether a one closes them.
    chosen: Reg<Step>,
    zeros: Reg<Bits<8>>,
    has_one: Reg<bool>,
    /// The second stage, which has found the `place` of the step's last bit.
    placed: Reg<Step>,
    place: Reg<Bits<8>>,
    sets_one: Reg<bool>,
    /// The word that was written last. `row` is its number.
    word: Reg<Bits<WORD_BITS>>,
    row: Reg<Bits<4>>,
    bank: Reg<Bits<2>>,
    gathered: Reg<SplitBlock>,
    has_block: Reg<bool>,
    earlier_place: Signal<Local, Bits<8>>,
    earlier_word: Signal<Local, Bits<WORD_BITS>>,
    written: Signal<Local, Bits<BANK_WORDS>>,
    present_row: Signal<Local, Bits<4>>,
}

impl UnaryEncoder {
    pub fn new(format: Format) -> Self {
        Self {
            place_mask: Setting::of((4 * format.block).max(SEGMENT) - 1),
            usable: Setting::of((1 << (3 * format.block).div_ceil(WORD_BITS)) - 1),
            words: Ram::block(BANKS * BANK_WORDS),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for UnaryEncoder {
    fn update(&mut self) {
        wire_up!(self);
        self.is_complete.next = self.has_block.q.val();
        self.block.next = self.gathered.q.val();
        self.words.read.next = true;
        self.words.read_address.next = self.read_address.val();
        self.read_word.next = self.words.read_data.val();

        self.earlier_place.next = self.place.q.val();
        if self.chosen.q.val().is_first {
            self.earlier_place.next = self.place_mask.val();
        }
        self.present_row.next = self.place.q.val().get_bits::<4>(4);
        self.earlier_word.next = self.word.q.val();
        if self.placed.q.val().is_first || self.present_row.val() != self.row.q.val() {
            self.earlier_word.next = 0.into();
        }
        self.written.next = self.gathered.q.val().written;
        if self.placed.q.val().is_first {
            self.written.next = 0.into();
        }
        self.words.write.next = self.advances.val() && self.sets_one.q.val();
        self.words.write_address.next = cat!(self.bank.q.val(), self.present_row.val());
        self.words.write_data.next = self.earlier_word.val();
        if self.sets_one.q.val() {
            self.words.write_data.next = self.earlier_word.val()
                | (bits::<WORD_BITS>(1) << self.place.q.val().get_bits::<4>(0));
            self.written.next =
                self.written.val() | (bits::<BANK_WORDS>(1) << self.present_row.val());
        }

        if self.advances.val() {
            self.chosen.d.next = self.step.val();
            self.zeros.d.next = 0.into();
            self.has_one.d.next = false;
            if self.step.val().plan.option == CodeOption::Split && !self.step.val().is_reference {
                self.zeros.d.next = self.quotient.val();
                self.has_one.d.next = true;
            } else if self.step.val().plan.option == CodeOption::Pairs && self.step.val().is_odd {
                self.zeros.d.next = self.pair_code.val();
                self.has_one.d.next = true;
            } else if self.step.val().plan.option == CodeOption::Zeros && self.step.val().is_last {
                self.zeros.d.next = bit_cast::<8, 6>(self.step.val().plan.argument);
            }

            self.placed.d.next = self.chosen.q.val();
            self.place.d.next =
                (self.earlier_place.val() + self.zeros.q.val() + self.has_one.q.val())
                    & self.place_mask.val();
            self.sets_one.d.next = self.chosen.q.val().is_valid && self.has_one.q.val();

            self.word.d.next = self.words.write_data.val();
            self.row.d.next = self.present_row.val();
            self.has_block.d.next = self.placed.q.val().is_valid && self.placed.q.val().is_last;
            self.gathered.d.next.plan = self.placed.q.val().plan;
            self.gathered.d.next.k = self.placed.q.val().k;
            self.gathered.d.next.unary_length = (self.place.q.val() + 1) & self.place_mask.val();
            self.gathered.d.next.bank = self.bank.q.val();
            self.gathered.d.next.written = self.written.val() & self.usable.val();
            if self.placed.q.val().is_valid && self.placed.q.val().is_last {
                self.bank.d.next = self.bank.q.val() + 1;
            }
        }
        if self.reset.val() {
            self.chosen.d.next.is_valid = false;
            self.placed.d.next.is_valid = false;
            self.bank.d.next = 0.into();
            self.has_block.d.next = false;
        }
    }
}
