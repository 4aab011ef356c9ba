//! The first pass: counts become weights.

use super::{Counted, LONGEST, Shares, Turn, Weighed};
use crate::coders::FindOne;
use crate::stream::RegisterFile;
use crate::stream::prelude::*;

/// The first pass gives each symbol its weight, and finds the eighths that can be doubled whole.
#[block]
#[derive(LogicBlock, Default)]
pub struct Weigher {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub counted: Signal<In, Counted>,
    pub weighed: Signal<Out, Weighed>,
    pub shares: Signal<Out, Shares>,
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
    /// The final sum less one: `sum` with all its lower bits set.
    ceiling: Reg<Bits<15>>,
    /// A timer: a one moves up through it, starting in the cycle after the alphabet's last weight.
    since_last: Reg<Bits<10>>,
    found: Reg<Shares>,
    smeared: Signal<Local, Bits<15>>,
}

impl Weigher {
    pub fn new() -> Self {
        Self {
            logarithm: FindOne::logarithm(1 << LONGEST),
            depth: FindOne::logarithm(1 << LONGEST),
            eighths: RegisterFile::new(8),
            ..Self::default()
        }
    }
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
