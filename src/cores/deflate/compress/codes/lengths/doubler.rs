//! The second pass: the slack doubles weights.

use super::{Shares, Turn, Weighed};
use crate::stream::prelude::*;

/// The second pass doubles the chosen eighths' weights, and each other that the slack can pay for.
#[block]
#[derive(LogicBlock, Default)]
pub struct Doubler {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub weighed: Signal<In, Weighed>,
    pub shares: Signal<In, Shares>,
    pub doubled: Signal<Out, Weighed>,
    pub leftover: Signal<Out, Shares>,
    /// The alphabet's shares, with the slack that is left.
    own: Reg<Shares>,
    held: Reg<Weighed>,
    weight: Reg<Bits<15>>,
    is_doubled_whole: Reg<bool>,
    result: Reg<Weighed>,
    left: Reg<Shares>,
}

#[hdl]
impl Logic for Doubler {
    fn update(&mut self) {
        wire_up!(self);
        self.doubled.next = self.result.q.val();
        self.leftover.next = self.left.q.val();
        self.held.d.next = self.weighed.val();
        self.weight.d.next =
            (bits::<15>(0) + self.weighed.val().counted.is_used) << self.weighed.val().exponent;
        self.is_doubled_whole.d.next =
            (self.own.q.val().doubled >> self.weighed.val().eighth).get_bit(0);

        self.result.d.next = self.held.q.val();
        self.result.d.next.eighth = 0.into();
        if !self.held.q.val().counted.turn.valid {
            self.own.d.next = self.shares.val();
        } else if self.is_doubled_whole.q.val() {
            self.result.d.next.exponent = self.held.q.val().exponent + 1;
        } else if self.weight.q.val() <= self.own.q.val().slack {
            self.result.d.next.exponent = self.held.q.val().exponent + 1;
            self.own.d.next.slack = self.own.q.val().slack - self.weight.q.val();
        }
        if self.result.q.val().counted.turn.is_last {
            self.left.d.next = self.own.q.val();
        }
        if self.reset.val() {
            self.held.d.next.counted.turn = bits_as::<Turn>(false);
            self.result.d.next.counted.turn = bits_as::<Turn>(false);
        }
    }
}
