//! A code length as a block's header has it, after the run of zeros that it ends.

use super::super::format::{HEADER_LENGTHS, codes};
use super::lengths::Measured;
use super::symbols::Codeword;
use crate::stream::prelude::*;

/// Answers three cycles later.
#[derive(LogicBlock, Default)]
pub struct Speller {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub measured: Signal<In, Measured>,
    pub bits: Signal<Out, Bits<19>>,
    pub width: Signal<Out, Bits<5>>,
    /// The codes of 3 to 10 zeros, and of 11 to 138. That of one zero is three zeros.
    few: Setting<Bits<12>>,
    many: Setting<Bits<12>>,
    codes: Rom<Codeword>,
    zeros: Reg<Bits<8>>,
    run: Reg<Bits<8>>,
    length: Reg<Bits<4>>,
    run_bits: Reg<Bits<12>>,
    run_width: Reg<Bits<4>>,
    word: Reg<Codeword>,
    spelt: Reg<Bits<19>>,
    spelt_width: Reg<Bits<5>>,
}

impl Speller {
    pub fn new() -> Self {
        let codes = codes(&HEADER_LENGTHS);
        // A zero is spelt with its run.
        let word = |symbol: usize| {
            if symbol == 0 {
                Codeword::default()
            } else {
                Codeword { bits: codes[symbol].0.to_bits(), length: codes[symbol].1.to_bits() }
            }
        };
        Self {
            few: Setting::of(codes[17].0 as usize),
            many: Setting::of(codes[18].0 as usize),
            codes: Rom::new((0..16).map(word)),
            ..Self::default()
        }
    }
}

impl Logic for Speller {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, zeros, run, length, run_bits, run_width, word, spelt, spelt_width);
        self.length.d.next = self.measured.val().length;
        self.run.d.next = 0.into();
        if self.reset.val() {
            self.zeros.d.next = 0.into();
        } else if self.measured.val().valid && self.measured.val().length.any() {
            self.run.d.next = self.zeros.q.val();
            self.zeros.d.next = 0.into();
        } else if self.measured.val().valid
            && (self.measured.val().is_last || self.zeros.q.val() == 137)
        {
            self.run.d.next = self.zeros.q.val() + 1;
            self.zeros.d.next = 0.into();
        } else if self.measured.val().valid {
            self.zeros.d.next = self.zeros.q.val() + 1;
        }

        self.codes.address.next = bit_cast::<16, _>(self.length.q.val());
        self.word.d.next = self.codes.data.val();
        if self.run.q.val() > 10 {
            self.run_bits.d.next =
                self.many.val() | (bit_cast::<12, _>(self.run.q.val() - 11) << 5);
        } else if self.run.q.val() > 2 {
            self.run_bits.d.next = self.few.val() | (bit_cast::<12, _>(self.run.q.val() - 3) << 4);
        } else {
            self.run_bits.d.next = 0.into();
        }
        if self.run.q.val() > 10 {
            self.run_width.d.next = 12.into();
        } else if self.run.q.val() > 2 {
            self.run_width.d.next = 7.into();
        } else if self.run.q.val() == 2 {
            self.run_width.d.next = 6.into();
        } else if self.run.q.val() == 1 {
            self.run_width.d.next = 3.into();
        } else {
            self.run_width.d.next = 0.into();
        }
        self.spelt.d.next = bit_cast::<19, _>(self.run_bits.q.val())
            | (bit_cast::<19, _>(self.word.q.val().bits) << self.run_width.q.val());
        self.spelt_width.d.next =
            bit_cast::<5, _>(self.run_width.q.val()) + bit_cast::<5, _>(self.word.q.val().length);
        self.bits.next = self.spelt.q.val();
        self.width.next = self.spelt_width.q.val();
    }
}
