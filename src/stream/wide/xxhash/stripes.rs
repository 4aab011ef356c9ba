//! The four accumulators, which take a word each from every stripe of 16 bytes.

use super::multiplier::Multiplier;
use super::{PRIME_1, PRIME_2};
use crate::hdl::Delay;
use crate::stream::prelude::*;

/// The cycles from a step's words to their products.
const PRODUCT_CYCLES: usize = 2;

record! {
    /// One step through a stripe, which takes as many words as there are units.
    pub struct StripeStep {
        pub valid: bool,
        /// The step's place in the stripe.
        pub number: Bits<2>,
        /// The stripe is its packet's first.
        pub is_first: bool,
        /// The step ends the stripe that follows the packet's last whole one.
        pub is_final: bool,
    }
}

/// Keeps one, two or four accumulators in turn, in a loop of as many steps.
#[block]
#[derive(LogicBlock, Default)]
struct AccumulatorLoop {
    clock: Signal<In, Clock>,
    word: Signal<In, Bits<32>>,
    /// The step of the word whose product is ready.
    step: Signal<In, StripeStep>,
    /// That step's accumulator from before the word, a cycle later, and rotated as the final sum
    /// needs it.
    turned: Signal<Out, Bits<32>>,
    /// For each step, its accumulator's first value.
    seeds: Vec<Setting<Bits<32>>>,
    /// For each step, its accumulator's rotation in the final sum.
    turns: Vec<Setting<Bits<5>>>,
    by_prime_2: Multiplier,
    by_prime_1: Multiplier,
    sum: Reg<Bits<32>>,
    earlier: Reg<Bits<32>>,
    accumulator: Signal<Local, Bits<32>>,
    turn: Signal<Local, Bits<5>>,
}

impl AccumulatorLoop {
    fn new(unit: usize, units: usize) -> Self {
        let seeds = [PRIME_1 + PRIME_2, PRIME_2, 0, PRIME_1.wrapping_neg()];
        let own = || (unit..4).step_by(units);
        Self {
            seeds: own().map(|lane| Setting::of(seeds[lane])).collect(),
            turns: own().map(|lane| Setting::of([1, 7, 12, 18][lane])).collect(),
            by_prime_2: Multiplier::new(PRODUCT_CYCLES),
            by_prime_1: Multiplier::new(4 / units - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for AccumulatorLoop {
    fn update(&mut self) {
        wire_up!(self);
        self.turned.next = self.earlier.q.val();
        self.by_prime_2.advances.next = true;
        self.by_prime_2.left.next = self.word.val();
        self.by_prime_2.right.next = PRIME_2.to_bits();
        self.by_prime_1.advances.next = self.step.val().valid;
        self.by_prime_1.left.next = self.sum.q.val().rotate_left(13);
        self.by_prime_1.right.next = PRIME_1.to_bits();
        self.accumulator.next = self.by_prime_1.product.val();
        for i in 0..self.seeds.len() {
            self.turn.next = self.turns[i].val();
            if i == 0 || self.step.val().number == i.to_bits::<2>() {
                self.earlier.d.next = self.by_prime_1.product.val().rotate_left(self.turn.val());
                if self.step.val().is_first {
                    self.accumulator.next = self.seeds[i].val();
                }
            }
        }
        if self.step.val().valid {
            self.sum.d.next = self.accumulator.val() + self.by_prime_2.product.val();
        }
    }
}

/// Takes a step of a stripe in every cycle. As a stripe goes in, the accumulators of those before it
/// come out, so a packet's last whole stripe is followed by one more, of any bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct StripeMixer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub step: Signal<In, StripeStep>,
    pub words: Vec<Signal<In, Bits<32>>>,
    /// High for one cycle, four cycles after a final step.
    pub done: Signal<Out, bool>,
    /// With `done`, the sum of the rotated accumulators.
    pub merged: Signal<Out, Bits<32>>,
    multiplied: Delay<StripeStep>,
    loops: Vec<AccumulatorLoop>,
    turned: Reg<StripeStep>,
    total: Reg<Bits<32>>,
    is_done: Reg<bool>,
    sum: Signal<Local, Bits<32>>,
}

impl StripeMixer {
    /// A mixer that takes `units` words in a step: 1, 2 or 4.
    pub fn new(units: usize) -> Self {
        Self {
            words: many(units),
            multiplied: Delay::new(PRODUCT_CYCLES).with_reset(),
            loops: (0..units).map(|unit| AccumulatorLoop::new(unit, units)).collect(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for StripeMixer {
    fn update(&mut self) {
        wire_up!(self);
        self.done.next = self.is_done.q.val();
        self.merged.next = self.total.q.val();
        self.multiplied.advances.next = true;
        self.multiplied.data_in.next = self.step.val();
        self.turned.d.next = self.multiplied.data_out.val();
        self.sum.next = 0.into();
        if self.turned.q.val().number.any() {
            self.sum.next = self.total.q.val();
        }
        for i in 0..self.loops.len() {
            self.loops[i].word.next = self.words[i].val();
            self.loops[i].step.next = self.multiplied.data_out.val();
            self.sum.next = self.sum.val() + self.loops[i].turned.val();
        }
        if self.turned.q.val().valid {
            self.total.d.next = self.sum.val();
        }
        self.is_done.d.next = self.turned.q.val().is_final;
        if self.reset.val() {
            self.turned.d.next.is_final = false;
            self.is_done.d.next = false;
        }
    }
}
