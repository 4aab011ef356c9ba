//! Code lengths from counts, with no sort and no tree.
//!
//! A symbol's *weight* is its count rounded down to a power of two. Weights that add up to a power
//! of two are a complete code, and the *slack* is what they lack of that. The three bits of a count
//! below its highest are its *eighth*: the higher the eighth, the more it lost by rounding.
//!
//! The slack is spent in three rounds. First it doubles all the weights of an eighth at once, from
//! the highest eighth down. Then it doubles any single weight that it can pay for. The rest goes to
//! the first symbols that can take it.

use super::histogram::Counted;
use super::{GAP, LITERAL_SYMBOLS, LONGEST, Turn};
use crate::coders::FindOne;
use crate::stream::RegisterFile;
use crate::stream::prelude::*;

/// The cycles from one pass to the next. A pass sees an alphabet only once the pass before has
/// summed it up.
const PASS_CYCLES: usize = LITERAL_SYMBOLS + GAP;

record! {
    struct Weighed {
        counted: Counted,
        /// The logarithm of the symbol's weight.
        exponent: Bits<4>,
        /// The three bits of the count below its highest.
        eighth: Bits<3>,
    }
}

record! {
    /// What a pass has found of an alphabet.
    struct Shares {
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

/// The first pass. It gives each symbol its weight, and finds the eighths whose weights can all be
/// doubled.
#[block]
#[derive(LogicBlock, Default)]
struct Weigher {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    counted: Signal<In, Counted>,
    weighed: Signal<Out, Weighed>,
    shares: Signal<Out, Shares>,
    logarithm: FindOne,
    depth: FindOne,
    floored: Reg<Weighed>,
    rounded: Reg<Weighed>,
    weight: Reg<Bits<15>>,
    /// The sum of the weights in each eighth.
    eighths: RegisterFile<15>,
    place: Reg<Bits<3>>,
    eighth_weight: Reg<Bits<15>>,
    /// The sum of all the weights, less one.
    sum: Reg<Bits<15>>,
    /// `sum` with all the bits below its highest set, which is the final sum less one.
    ceiling: Reg<Bits<15>>,
    /// A timer: a one moves up through it, starting in the cycle after the alphabet's last weight.
    since_last: Reg<Bits<10>>,
    found: Reg<Shares>,
    smeared: Signal<Local, Bits<15>>,
}

#[hdl]
impl Logic for Weigher {
    fn update(&mut self) {
        wire_up!(self);
        self.weighed.next = self.rounded.q.val();
        self.shares.next = self.found.q.val();
        self.logarithm.bits.next = bit_cast::<32, 14>(self.counted.val().count);
        self.floored.d.next.counted = self.counted.val();
        self.floored.d.next.exponent = bit_cast::<4, 5>(self.logarithm.place.val());
        self.floored.d.next.eighth = 0.into();
        self.rounded.d.next = self.floored.q.val();
        self.rounded.d.next.eighth = bit_cast::<3, 17>(
            (bit_cast::<17, 14>(self.floored.q.val().counted.count) << 3)
                >> self.floored.q.val().exponent,
        );
        self.weight.d.next =
            (bits::<15>(0) + self.floored.q.val().counted.is_used) << self.floored.q.val().exponent;

        // Between alphabets `place` counts down, so that the sharing starts with the highest
        // eighth.
        self.place.d.next = self.place.q.val() - 1;
        if self.floored.q.val().counted.turn.valid {
            self.place.d.next = self.rounded.d.val().eighth;
        } else if self.since_last.q.val().get_bit(0) {
            self.place.d.next = 7.into();
        }
        self.eighths.read_place.next = bit_cast::<5, 3>(self.place.q.val());
        self.eighths.write_place.next = bit_cast::<5, 3>(self.place.q.val());
        self.eighth_weight.d.next = self.eighths.value.val();
        self.eighths.write.next = self.rounded.q.val().counted.turn.valid;
        self.eighths.data.next = self.eighths.value.val() + self.weight.q.val();
        self.eighths.clears.next = self.reset.val() || self.since_last.q.val().get_bit(9);
        self.sum.d.next = self.sum.q.val() + self.weight.q.val();

        self.since_last.d.next = (self.since_last.q.val() << 1)
            .replace_bit(0, self.rounded.q.val().counted.turn.is_last);
        self.smeared.next = self.sum.q.val();
        for i in 1..15_usize {
            self.smeared.next = self.smeared.val() | (self.sum.q.val() >> i.to_bits::<4>());
        }
        self.ceiling.d.next = self.smeared.val();
        self.depth.bits.next = bit_cast::<32, 15>(self.sum.q.val()) << 1;
        if self.since_last.q.val().get_bit(1) {
            self.found.d.next.slack = self.ceiling.q.val() & !self.sum.q.val();
            self.found.d.next.depth = bit_cast::<4, 5>(self.depth.place.val());
        }
        if self.since_last.q.val().get_bits::<8>(2).any() {
            self.found.d.next.doubled = (self.found.q.val().doubled << 1)
                .replace_bit(0, self.eighth_weight.q.val() <= self.found.q.val().slack);
            if self.eighth_weight.q.val() <= self.found.q.val().slack {
                self.found.d.next.slack = self.found.q.val().slack - self.eighth_weight.q.val();
            }
        }
        if self.eighths.clears.val() {
            self.sum.d.next = !bits::<15>(0);
        }
        if self.reset.val() {
            self.floored.d.next.counted.turn = bits_as::<Turn>(false);
            self.floored.d.next.counted.is_used = false;
            self.rounded.d.next.counted.turn = bits_as::<Turn>(false);
            self.weight.d.next = 0.into();
            self.since_last.d.next = 0.into();
        }
    }
}

/// The second pass. It doubles the weights of the chosen eighths, and each other weight that the
/// slack can pay for.
#[block]
#[derive(LogicBlock, Default)]
struct Doubler {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    weighed: Signal<In, Weighed>,
    shares: Signal<In, Shares>,
    doubled: Signal<Out, Weighed>,
    leftover: Signal<Out, Shares>,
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

/// The third pass. Each symbol takes the largest power of two that its weight and the slack reach
/// together. That leaves no slack, so the code is complete.
#[block]
#[derive(LogicBlock, Default)]
struct Filler {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    doubled: Signal<In, Weighed>,
    leftover: Signal<In, Shares>,
    sized: Signal<Out, CodeLength>,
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
        let logarithm = || FindOne::logarithm(1 << LONGEST);
        Self {
            weigher: Weigher {
                logarithm: logarithm(),
                depth: logarithm(),
                eighths: RegisterFile::new(8),
                ..Weigher::default()
            },
            first_delay: delay(),
            second_delay: delay(),
            filler: Filler { logarithm: logarithm(), ..Filler::default() },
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
