//! Shifts whose amounts come late in the cycle: a code's length from its comparators, and a cached
//! match's from a block RAM. Both are one-hot, which takes fewer levels of logic than binary.

use crate::stream::prelude::*;

record! {
    /// A shift of 0 to 15 bits, in binary and one-hot.
    pub struct Step {
        pub bits: Bits<4>,
        pub one_hot: Bits<16>,
    }
}

/// Gives the 16 bits that follow a step, in two levels of four-input logic, as two words to be ORed.
#[block]
#[derive(LogicBlock, Default)]
pub struct StepShifter {
    pub bits: Signal<In, Bits<31>>,
    /// What a step of no bits gives.
    pub unshifted: Signal<In, Bits<16>>,
    pub one_hot: Signal<In, Bits<16>>,
    pub halves: Signal<Out, Lanes<Bits<16>, 2>>,
    kept: Keep<Lanes<Bits<16>, 2>>,
    choices: Signal<Local, Lanes<Bits<16>, 16>>,
    chosen: Signal<Local, Bits<16>>,
}

#[hdl]
impl Logic for StepShifter {
    fn update(&mut self) {
        self.choices.next[0] = self.unshifted.val();
        for i in 1..16 {
            self.choices.next[i] = self.bits.val().get_bits::<16>(i);
        }
        for half in 0..2 {
            self.chosen.next = 0.into();
            for i in 0..8 {
                if self.one_hot.val().get_bit(8 * half + i) {
                    self.chosen.next = self.chosen.val() | self.choices.val()[8 * half + i];
                }
            }
            self.kept.data_in.next[half] = self.chosen.val();
        }
        self.halves.next = self.kept.data_out.val();
    }
}

record! {
    /// A shift of 1 to 24 bits.
    pub struct Jump {
        pub bits: Bits<5>,
        /// `bits` less one is four times one digit plus another. `fours` and `ones` are those
        /// digits, one-hot.
        pub fours: Bits<6>,
        pub ones: Bits<4>,
    }
}

/// Gives the 16 bits that follow a jump, in four levels of four-input logic.
#[block]
#[derive(LogicBlock, Default)]
pub struct JumpShifter {
    pub bits: Signal<In, Bits<40>>,
    pub jump: Signal<In, Jump>,
    pub shifted: Signal<Out, Bits<16>>,
    /// Each of these four is one level of LUTs, which can choose between two shifts only.
    source: Keep<Bits<39>>,
    by_two_fours: Keep<Lanes<Bits<19>, 3>>,
    by_fours: Keep<Bits<19>>,
    by_two_ones: Keep<Lanes<Bits<16>, 2>>,
    either: Signal<Local, Bits<39>>,
}

#[hdl]
impl Logic for JumpShifter {
    fn update(&mut self) {
        self.source.data_in.next = self.bits.val().get_bits::<39>(1);
        for pair in 0..3 {
            self.either.next = 0.into();
            for i in 0..2 {
                if self.jump.val().fours.get_bit(2 * pair + i) {
                    self.either.next = self.either.val()
                        | (self.source.data_out.val() >> (8 * pair + 4 * i).to_bits::<5>());
                }
            }
            self.by_two_fours.data_in.next[pair] = bit_cast::<19, 39>(self.either.val());
        }
        self.by_fours.data_in.next = self.by_two_fours.data_out.val()[0]
            | self.by_two_fours.data_out.val()[1]
            | self.by_two_fours.data_out.val()[2];
        for pair in 0..2 {
            self.either.next = 0.into();
            for i in 0..2 {
                if self.jump.val().ones.get_bit(2 * pair + i) {
                    self.either.next = self.either.val()
                        | bit_cast::<39, 19>(
                            self.by_fours.data_out.val() >> (2 * pair + i).to_bits::<2>(),
                        );
                }
            }
            self.by_two_ones.data_in.next[pair] = bit_cast::<16, 39>(self.either.val());
        }
        self.shifted.next = self.by_two_ones.data_out.val()[0] | self.by_two_ones.data_out.val()[1];
    }
}
