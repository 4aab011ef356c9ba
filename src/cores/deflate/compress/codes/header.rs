//! Writes code lengths in the form that a dynamic block's header has.

use super::super::super::format::{HEADER_LENGTHS, codes};
use super::Turn;
use crate::stream::Codeword;
use crate::stream::prelude::*;

/// The most zeros that one symbol stands for.
const LONGEST_RUN: u64 = 138;

/// Encodes code lengths in three cycles. A run of zeros gets its code at its last zero.
#[block]
#[derive(LogicBlock, Default)]
pub struct CodeLengthEncoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub turn: Signal<In, Turn>,
    pub length: Signal<In, Bits<4>>,
    pub coded_turn: Signal<Out, Turn>,
    pub code: Signal<Out, Codeword<16>>,
    /// The code of each length. The length 0 has a code of zeros, so a wider one writes it twice.
    codes: Rom<Codeword<16>>,
    /// The code of a run of 3 to 10 zeros.
    few: Setting<Codeword<16>>,
    /// The code of a run of 11 zeros or more.
    many: Setting<Codeword<16>>,
    held_turn: Reg<Turn>,
    held: Reg<Bits<4>>,
    /// One more than the number of zeros before the held length.
    zeros: Reg<Bits<8>>,
    run_turn: Reg<Turn>,
    run_length: Reg<Bits<4>>,
    /// The zeros of the run that ends here, if one does.
    run: Reg<Bits<8>>,
    result_turn: Reg<Turn>,
    result: Reg<Codeword<16>>,
}

impl CodeLengthEncoder {
    pub fn new() -> Self {
        let word = |(bits, length): &(u32, u32)| Codeword {
            bits: bits.to_bits(),
            length: length.to_bits(),
        };
        let codes: Vec<Codeword<16>> = codes(&HEADER_LENGTHS).iter().map(word).collect();
        Self {
            codes: Rom::new(codes[..16].iter().copied()),
            few: Setting::new(codes[17]),
            many: Setting::new(codes[18]),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for CodeLengthEncoder {
    fn update(&mut self) {
        wire_up!(self);
        self.coded_turn.next = self.result_turn.q.val();
        self.code.next = self.result.q.val();
        self.held_turn.d.next = self.turn.val();
        self.held.d.next = self.length.val();

        self.run_turn.d.next = self.held_turn.q.val();
        self.run_length.d.next = self.held.q.val();
        self.run.d.next = 0.into();
        self.zeros.d.next = 1.into();
        if self.held_turn.q.val().valid && !self.held.q.val().any() {
            if self.held_turn.q.val().is_last
                || self.length.val().any()
                || self.zeros.q.val() == LONGEST_RUN
            {
                self.run.d.next = self.zeros.q.val();
            } else {
                self.zeros.d.next = self.zeros.q.val() + 1;
            }
        }

        self.result_turn.d.next = self.run_turn.q.val();
        self.codes.address.next = bit_cast::<16, 4>(self.run_length.q.val());
        self.result.d.next = self.codes.data.val();
        if self.run.q.val() > 10 {
            self.result.d.next.bits = self.many.val().bits
                | (bit_cast::<16, 8>((self.run.q.val() - 11) & 127) << self.many.val().length);
            self.result.d.next.length = self.many.val().length + 7;
        } else if self.run.q.val() > 2 {
            self.result.d.next.bits = self.few.val().bits
                | (bit_cast::<16, 8>((self.run.q.val() - 3) & 7) << self.few.val().length);
            self.result.d.next.length = self.few.val().length + 3;
        } else if self.run.q.val() == 2 {
            self.result.d.next.length = self.codes.data.val().length << 1;
        } else if !self.run.q.val().any() && !self.run_length.q.val().any() {
            self.result.d.next.length = 0.into();
        }

        if self.reset.val() {
            self.held_turn.d.next = bits_as::<Turn>(false);
            self.run_turn.d.next = bits_as::<Turn>(false);
            self.result_turn.d.next = bits_as::<Turn>(false);
        }
    }
}
