//! A code length as a block's header has it, after the run of zeros that it ends.

use super::super::format::{HEADER_LENGTHS, codes};
use super::lengths::Measured;
use super::symbols::Codeword;
use crate::stream::prelude::*;

record! {
    /// The header's bits for a run of zeros.
    pub struct Run {
        pub bits: Bits<12>,
        pub width: Bits<4>,
    }
}

record! {
    /// An entry while it waits, in no more than the 36 bits of a block RAM.
    pub struct Draft {
        pub word: Codeword,
        pub zeros: Run,
    }
}

record! {
    /// A symbol's code, and the header's bits for its length.
    pub struct Entry {
        pub word: Codeword,
        pub spelling: Bits<19>,
        pub width: Bits<5>,
    }
}

/// The header's code of each length. A zero is spelt with its run.
fn length_codes() -> Rom<Codeword> {
    let codes = codes(&HEADER_LENGTHS);
    let word =
        |(bits, length): &(u32, u32)| Codeword { bits: bits.to_bits(), length: length.to_bits() };
    Rom::new([Codeword::default()].into_iter().chain(codes[1..16].iter().map(word)))
}

/// Encodes a block's code lengths for its header, with runs of zeros shortened. Answers three
/// cycles later.
#[block]
#[derive(LogicBlock, Default)]
pub struct Speller {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub measured: Signal<In, Measured>,
    pub zeros_code: Signal<Out, Run>,
    /// With the length's own code.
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
    spelt: Reg<Run>,
    spelt_width: Reg<Bits<5>>,
}

impl Speller {
    pub fn new() -> Self {
        let codes = codes(&HEADER_LENGTHS);
        Self {
            few: Setting::of(codes[17].0 as usize),
            many: Setting::of(codes[18].0 as usize),
            codes: length_codes(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Speller {
    fn update(&mut self) {
        wire_up!(self);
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
        self.spelt.d.next.bits = self.run_bits.q.val();
        self.spelt.d.next.width = self.run_width.q.val();
        self.spelt_width.d.next =
            bit_cast::<5, _>(self.run_width.q.val()) + bit_cast::<5, _>(self.word.q.val().length);
        self.zeros_code.next = self.spelt.q.val();
        self.width.next = self.spelt_width.q.val();
    }
}

/// Puts a length's code after its run of zeros.
#[block]
#[derive(LogicBlock, Default)]
pub struct Finisher {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Draft>,
    pub source: Source<Entry>,
    codes: Rom<Codeword>,
}

stage!(Finisher: Draft => Entry);

impl Finisher {
    pub fn new() -> Self {
        Self { codes: length_codes(), ..Self::default() }
    }
}

#[hdl]
impl Logic for Finisher {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.codes.address.next = bit_cast::<16, _>(self.sink.beat.val().word.length);
        self.source.beat.next.word = self.sink.beat.val().word;
        self.source.beat.next.spelling = bit_cast::<19, _>(self.sink.beat.val().zeros.bits)
            | (bit_cast::<19, _>(self.codes.data.val().bits) << self.sink.beat.val().zeros.width);
        self.source.beat.next.width = bit_cast::<5, _>(self.sink.beat.val().zeros.width)
            + bit_cast::<5, _>(self.codes.data.val().length);
    }
}
