//! Code lengths from counts, with no sort and no tree.
//!
//! A symbol's *weight* is its count rounded down to a power of two. Weights that add up to a power
//! of two are a complete code, and the *slack* is what they lack of that. The three bits of a count
//! below its highest are its *eighth*: the higher the eighth, the more it lost by rounding.
//!
//! The slack is spent in three rounds. First it doubles all the weights of an eighth at once, from
//! the highest eighth down. Then it doubles any single weight that it can pay for. The rest goes to
//! the first symbols that can take it.

mod doubler;
mod filler;
mod weigher;

use super::histogram::Counted;
use super::{GAP, LITERAL_SYMBOLS, LONGEST, Turn};
use crate::stream::prelude::*;
use doubler::Doubler;
use filler::Filler;
use weigher::Weigher;

/// The cycles from one pass to the next. A pass sees an alphabet only once the pass before has
/// summed it up.
const PASS_CYCLES: usize = LITERAL_SYMBOLS + GAP;

record! {
    pub struct Weighed {
        counted: Counted,
        /// The logarithm of the symbol's weight.
        exponent: Bits<4>,
        /// The three bits of the count below its highest.
        eighth: Bits<3>,
    }
}

record! {
    /// What a pass has found of an alphabet.
    pub struct Shares {
        /// The logarithm of the final sum of the weights.
        depth: Bits<4>,
        /// What the weights lack of that sum.
        slack: Bits<15>,
        /// A one for each eighth whose weights are all doubled.
        doubled: Bits<8>,
    }
}

record! {
    pub struct CodeLength {
        pub turn: Turn,
        pub count: Bits<14>,
        /// Zero if the symbol gets no code.
        pub length: Bits<4>,
    }
}

/// Delays symbols from one pass to the next, in a block RAM.
#[block]
#[derive(LogicBlock, Default)]
struct PassDelay {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    entering: Signal<In, Weighed>,
    leaving: Signal<Out, Weighed>,
    ring: Ram<Weighed>,
    now: Reg<Bits<9>>,
    /// The ring has been filled since the reset, so what is read is valid.
    is_primed: Reg<bool>,
    delayed: Reg<Weighed>,
}

#[hdl]
impl Logic for PassDelay {
    fn update(&mut self) {
        wire_up!(self);
        self.leaving.next = self.delayed.q.val();
        self.now.d.next = self.now.q.val() + 1;
        self.ring.write.next = true;
        self.ring.write_address.next = bit_cast::<16, 9>(self.now.q.val());
        self.ring.write_data.next = self.entering.val();
        self.ring.read.next = true;
        self.ring.read_address.next =
            bit_cast::<16, 9>(self.now.q.val() - (PASS_CYCLES - 2).to_bits::<9>());
        if self.now.q.val() == PASS_CYCLES.to_bits::<9>() {
            self.is_primed.d.next = true;
        }
        self.delayed.d.next = self.ring.read_data.val();
        if self.reset.val() || !self.is_primed.q.val() {
            self.delayed.d.next.counted.turn = bits_as::<Turn>(false);
        }
        if self.reset.val() {
            self.now.d.next = 0.into();
            self.is_primed.d.next = false;
        }
    }
}

/// Gives each symbol a code length from its count, a fixed time later.
#[block]
#[derive(LogicBlock, Default)]
pub struct LengthAssigner {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub counted: Signal<In, Counted>,
    pub sized: Signal<Out, CodeLength>,
    weigher: Weigher,
    first_delay: PassDelay,
    doubler: Doubler,
    second_delay: PassDelay,
    filler: Filler,
}

impl LengthAssigner {
    pub fn new() -> Self {
        let delay = || PassDelay { ring: Ram::new(PASS_CYCLES), ..PassDelay::default() };
        Self {
            weigher: Weigher::new(),
            first_delay: delay(),
            second_delay: delay(),
            filler: Filler::new(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for LengthAssigner {
    fn update(&mut self) {
        wire_up!(self);
        self.weigher.counted.next = self.counted.val();
        self.first_delay.entering.next = self.weigher.weighed.val();
        self.doubler.weighed.next = self.first_delay.leaving.val();
        self.doubler.shares.next = self.weigher.shares.val();
        self.second_delay.entering.next = self.doubler.doubled.val();
        self.filler.doubled.next = self.second_delay.leaving.val();
        self.filler.leftover.next = self.doubler.leftover.val();
        self.sized.next = self.filler.sized.val();
    }
}
