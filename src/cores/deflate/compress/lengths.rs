//! Code lengths from counts, with no sort and no tree.
//!
//! A count rounded down to a power of two is a weight, and weights that add up to a power of two
//! are a complete code. The slack goes first to the eighths of an octave that lost most by
//! rounding, then to any symbol that it can double, and then to the first that can take it.

use crate::coders::FindOne;
use crate::stream::prelude::*;

record! {
    /// A symbol on its way through.
    pub struct Weighed {
        pub valid: bool,
        pub is_last: bool,
        pub count: Bits<14>,
        /// Zero if it gets no code.
        pub weight: Bits<16>,
        /// The three bits of the count below its highest.
        pub eighth: Bits<3>,
    }
}

record! {
    pub struct Measured {
        pub valid: bool,
        pub is_last: bool,
        pub count: Bits<14>,
        pub length: Bits<4>,
    }
}

record! {
    /// What earlier passes have found.
    pub struct Shares {
        /// The eighths that are doubled whole.
        pub doubled: Bits<8>,
        /// The logarithm of the final sum of the weights.
        pub depth: Bits<4>,
        /// The slack after those eighths, and after the single symbols.
        pub slack: Bits<16>,
        pub rest: Bits<16>,
    }
}

/// Gives each symbol a code length from its count.
#[block]
#[derive(LogicBlock, Default)]
pub struct Lengths {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub is_last: Signal<In, bool>,
    pub count: Signal<In, Bits<14>>,
    /// The symbol gets a code even if its count is zero.
    pub is_kept: Signal<In, bool>,
    /// High between passes.
    pub rewinds: Signal<In, bool>,
    pub shares: Signal<In, Shares>,
    pub weighed: Signal<Out, Weighed>,
    pub slack_left: Signal<Out, Bits<16>>,
    pub measured: Signal<Out, Measured>,
    logarithm: FindOne,
    final_logarithm: FindOne,
    floored: Reg<Weighed>,
    rounded: Reg<Weighed>,
    doubled: Reg<Weighed>,
    filled: Reg<Weighed>,
    exponent: Reg<Bits<4>>,
    slack: Reg<Bits<16>>,
    rest: Reg<Bits<16>>,
    logged: Reg<Measured>,
    result: Reg<Measured>,
    is_used: Reg<bool>,
    offered: Signal<Local, Bits<16>>,
    below: Signal<Local, Bits<16>>,
}

impl Lengths {
    pub fn new() -> Self {
        Self {
            logarithm: FindOne::logarithm(1 << 13),
            final_logarithm: FindOne::logarithm(1 << 14),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Lengths {
    fn update(&mut self) {
        wire_up!(self);
        self.logarithm.bits.next = bit_cast::<32, _>(self.count.val());
        self.floored.d.next.valid = self.valid.val();
        self.floored.d.next.is_last = self.is_last.val();
        self.floored.d.next.count = self.count.val();
        self.floored.d.next.weight =
            bits::<16>(0) + (self.valid.val() && (self.is_kept.val() || self.count.val().any()));
        self.floored.d.next.eighth = 0.into();
        self.exponent.d.next = bit_cast::<4, _>(self.logarithm.place.val());
        self.rounded.d.next = self.floored.q.val();
        self.rounded.d.next.weight = (self.floored.q.val().weight & 1) << self.exponent.q.val();
        self.rounded.d.next.eighth = bit_cast::<3, _>(
            (bit_cast::<17, _>(self.floored.q.val().count) << 3) >> self.exponent.q.val(),
        );
        self.weighed.next = self.rounded.q.val();

        self.doubled.d.next = self.rounded.q.val();
        if (self.shares.val().doubled >> self.rounded.q.val().eighth).get_bit(0) {
            self.doubled.d.next.weight = self.rounded.q.val().weight << 1;
        } else if self.rounded.q.val().weight <= self.slack.q.val() {
            self.doubled.d.next.weight = self.rounded.q.val().weight << 1;
            self.slack.d.next = self.slack.q.val() - self.rounded.q.val().weight;
        }
        self.slack_left.next = self.slack.q.val();

        // The symbol takes the largest power of two that it and the rest have between them.
        self.offered.next = self.rest.q.val() + self.doubled.q.val().weight;
        self.below.next = 0.into();
        for i in 1..16_usize {
            self.below.next = self.below.val() | (self.offered.val() >> i.to_bits::<4>());
        }
        self.filled.d.next = self.doubled.q.val();
        if self.doubled.q.val().weight.any() {
            self.filled.d.next.weight = self.offered.val() & !self.below.val();
            self.rest.d.next = self.offered.val() & self.below.val();
        }
        if self.rewinds.val() {
            self.slack.d.next = self.shares.val().slack;
            self.rest.d.next = self.shares.val().rest;
        }

        self.final_logarithm.bits.next = bit_cast::<32, _>(self.filled.q.val().weight);
        self.logged.d.next.valid = self.filled.q.val().valid;
        self.logged.d.next.is_last = self.filled.q.val().is_last;
        self.logged.d.next.count = self.filled.q.val().count;
        self.logged.d.next.length = bit_cast::<4, _>(self.final_logarithm.place.val());
        self.is_used.d.next = self.final_logarithm.found.val();
        self.result.d.next = self.logged.q.val();
        if self.is_used.q.val() {
            self.result.d.next.length = self.shares.val().depth - self.logged.q.val().length;
        } else {
            self.result.d.next.length = 0.into();
        }
        self.measured.next = self.result.q.val();
        if self.reset.val() {
            self.floored.d.next.valid = false;
            self.rounded.d.next.valid = false;
            self.doubled.d.next.valid = false;
            self.filled.d.next.valid = false;
            self.logged.d.next.valid = false;
            self.result.d.next.valid = false;
        }
    }
}
