//! Where a symbol goes once it has been used: the one thing in which the four lists differ.

use super::super::access::Slot;
use super::super::shape::{HYBRID_ACCESSES, Policy};
use crate::hdl::prelude::*;

record! {
    /// An access whose rank is known: the entry at `rank` goes to `target`, and those between move
    /// back. With `End` the list starts afresh.
    pub struct Move<const W: usize, const R: usize> {
        pub slot: Slot,
        pub symbol: Bits<W>,
        pub rank: Bits<R>,
        pub target: Bits<R>,
    }
}

/// Gives each access its move. It watches the accesses go by, because the hybrid counts them.
#[block]
#[derive(LogicBlock, Default)]
pub struct Rule<const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub slot: Signal<In, Slot>,
    pub rank: Signal<In, Bits<R>>,
    pub to_front: Signal<Out, bool>,
    pub target: Signal<Out, Bits<R>>,
    /// The places that a symbol moves, if not to the front; zero if it always goes there.
    stride: Setting<Bits<R>>,
    /// The accesses that go to the front first: a power of two, or zero.
    warm_up: Setting<Bits<12>>,
    accesses: Reg<Bits<12>>,
}

impl<const R: usize> Rule<R> {
    pub fn new(policy: Policy, size: usize) -> Self {
        let stride = policy.stride().filter(|stride| *stride <= size && *stride < 1 << R);
        let warm_up = if policy == Policy::Hybrid { HYBRID_ACCESSES } else { 0 };
        Self {
            stride: Setting::of(stride.unwrap_or(0)),
            warm_up: Setting::of(warm_up),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const R: usize> Logic for Rule<R> {
    fn update(&mut self) {
        wire_up!(self);
        self.to_front.next = !self.stride.val().any()
            || (self.warm_up.val().any() && !(self.accesses.q.val() & self.warm_up.val()).any());
        self.target.next = 0.into();
        if !self.to_front.val() && self.rank.val() > self.stride.val() {
            self.target.next = self.rank.val() - self.stride.val();
        }
        if self.reset.val() || self.slot.val() == Slot::End {
            self.accesses.d.next = 0.into();
        } else if self.slot.val() != Slot::Idle && self.to_front.val() {
            self.accesses.d.next = self.accesses.q.val() + 1;
        }
    }
}
