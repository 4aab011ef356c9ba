//! Counting modulo a constant.

use super::prelude::*;

/// Counts from 0 to a constant, and then starts again.
#[block]
#[derive(LogicBlock, Default)]
pub struct Counter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub steps: Signal<In, bool>,
    /// Goes back to 0, whether it steps or not.
    pub clears: Signal<In, bool>,
    pub value: Signal<Out, Bits<12>>,
    pub is_first: Signal<Out, bool>,
    pub is_last: Signal<Out, bool>,
    is_constant: Setting<bool>,
    last_but_one: Setting<Bits<12>>,
    mask: Setting<Bits<12>>,
    count: Reg<Bits<12>>,
    at_first: Reg<bool>,
    at_last: Reg<bool>,
}

impl Counter {
    /// A counter whose `modulus` is from 1 to 4,096.
    pub fn new(modulus: usize) -> Self {
        Self {
            is_constant: Setting::new(modulus == 1),
            last_but_one: Setting::of(modulus.saturating_sub(2)),
            mask: Setting::of(modulus.next_power_of_two() - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Counter {
    fn update(&mut self) {
        wire_up!(self);
        self.value.next = self.count.q.val() & self.mask.val();
        self.is_first.next = self.is_constant.val() || self.at_first.q.val();
        self.is_last.next = self.is_constant.val() || self.at_last.q.val();
        if self.reset.val() || self.clears.val() || (self.steps.val() && self.is_last.val()) {
            self.count.d.next = 0.into();
            self.at_first.d.next = true;
            self.at_last.d.next = false;
        } else if self.steps.val() {
            self.count.d.next = (self.value.val() + 1) & self.mask.val();
            self.at_first.d.next = false;
            self.at_last.d.next = self.value.val() == self.last_but_one.val();
        }
    }
}
