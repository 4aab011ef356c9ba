//! The third pass: the rest of the slack is spent, and weights become code lengths.

use super::{CodeLength, Counted, LONGEST, Shares, Weighed};
use crate::coders::FindOne;
use crate::stream::prelude::*;

/// The third pass. Each symbol takes the largest power of two that its weight and the slack reach
/// together. That leaves no slack, so the code is complete.
#[block]
#[derive(LogicBlock, Default)]
pub struct Filler {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub doubled: Signal<In, Weighed>,
    pub leftover: Signal<In, Shares>,
    pub sized: Signal<Out, CodeLength>,
    slack: Reg<Bits<15>>,
    depth: Reg<Bits<4>>,
    held: Reg<Counted>,
    weight: Reg<Bits<15>>,
    filled: Reg<Counted>,
    offered: Reg<Bits<15>>,
    logarithm: FindOne,
    logged: Reg<Counted>,
    exponent: Reg<Bits<4>>,
    result: Reg<CodeLength>,
    below_highest: Signal<Local, Bits<15>>,
}

impl Filler {
    pub fn new() -> Self {
        Self { logarithm: FindOne::logarithm(1 << LONGEST), ..Self::default() }
    }
}

#[hdl]
impl Logic for Filler {
    fn update(&mut self) {
        wire_up!(self);
        self.sized.next = self.result.q.val();
        self.held.d.next = self.doubled.val().counted;
        self.weight.d.next = bits::<15>(1) << self.doubled.val().exponent;

        self.filled.d.next = self.held.q.val();
        self.offered.d.next = self.slack.q.val() + self.weight.q.val();
        self.below_highest.next = 0.into();
        for i in 1..15_usize {
            self.below_highest.next =
                self.below_highest.val() | (self.offered.d.val() >> i.to_bits::<4>());
        }
        if !self.held.q.val().turn.valid {
            self.slack.d.next = self.leftover.val().slack;
        } else if self.held.q.val().is_used {
            self.slack.d.next = self.offered.d.val() & self.below_highest.val();
        }

        self.logarithm.bits.next = bit_cast::<32, 15>(self.offered.q.val());
        self.logged.d.next = self.filled.q.val();
        self.exponent.d.next = bit_cast::<4, 5>(self.logarithm.place.val());

        if !self.logged.q.val().turn.valid {
            self.depth.d.next = self.leftover.val().depth;
        }
        self.result.d.next = bits_as::<CodeLength>(false);
        if self.logged.q.val().turn.valid && !self.reset.val() {
            self.result.d.next.turn = self.logged.q.val().turn;
            self.result.d.next.count = self.logged.q.val().count;
            if self.logged.q.val().is_used {
                self.result.d.next.length = self.depth.q.val() - self.exponent.q.val();
            }
        }
        if self.reset.val() {
            self.held.d.next.turn.valid = false;
            self.filled.d.next.turn.valid = false;
            self.logged.d.next.turn.valid = false;
        }
    }
}
