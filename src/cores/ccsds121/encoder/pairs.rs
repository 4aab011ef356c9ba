//! The second extension, which gives two residuals one code.

use super::super::format::triangle;
use super::cell::{CostLink, Verdict};
use crate::hdl::Delay;
use crate::stream::prelude::*;

/// The steps from a pair's second residual to its code.
pub const PAIR_LATENCY: usize = 2;

/// Gives the code of the pair that each residual makes with the one before it.
#[block]
#[derive(LogicBlock, Default)]
pub struct PairEncoder {
    pub clock: Signal<In, Clock>,
    pub advances: Signal<In, bool>,
    pub is_valid: Signal<In, bool>,
    pub residual: Signal<In, Bits<4>>,
    pub code: Signal<Out, Bits<8>>,
    /// The pair's sum is above 15, and `code` is wrong.
    pub is_large: Signal<Out, bool>,
    triangles: Rom<Bits<8>>,
    /// The latest residual.
    second: Reg<Bits<4>>,
    /// Its sum with the one before.
    sum: Reg<Bits<5>>,
    coded: Reg<Bits<8>>,
    was_large: Reg<bool>,
}

impl PairEncoder {
    pub fn new() -> Self {
        Self { triangles: Rom::new((0..16).map(|sum| triangle(sum).to_bits())), ..Self::default() }
    }
}

#[hdl]
impl Logic for PairEncoder {
    fn update(&mut self) {
        wire_up!(self);
        self.code.next = self.coded.q.val();
        self.is_large.next = self.was_large.q.val();
        self.triangles.address.next = bit_cast::<16, 5>(self.sum.q.val() & 15);

        if self.advances.val() {
            if self.is_valid.val() {
                self.second.d.next = self.residual.val();
            }
            self.sum.d.next =
                bit_cast::<5, 4>(self.second.q.val()) + bit_cast::<5, 4>(self.residual.val());
            self.coded.d.next = self.triangles.data.val() + bit_cast::<8, 4>(self.second.q.val());
            self.was_large.d.next = self.sum.q.val().get_bit(4);
        }
    }
}

record! {
    /// What a link carries past the pair's encoder.
    struct Passing {
        is_valid: bool,
        ends_block: bool,
        is_large: bool,
    }
}

/// Stands between the cell of k = 0 and the cell of the second extension. It gives the latter all
/// its bits to count: each pair's zeros and closing one, and the extra bit of the block's ID.
#[block]
#[derive(LogicBlock, Default)]
pub struct PairCosts<const H: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub advances: Signal<In, bool>,
    /// After the cell of k = 0, a link's quotient is twice the residual.
    pub before: Signal<In, CostLink<H>>,
    pub after: Signal<Out, CostLink<H>>,
    most: Setting<Bits<8>>,
    encoder: PairEncoder,
    passing: Delay<Passing>,
    verdicts: Delay<Verdict>,
    starts_block: Reg<bool>,
    is_second: Reg<bool>,
}

impl<const H: usize> PairCosts<H> {
    /// The next cell counts up to `most`.
    pub fn new(most: usize) -> Self {
        Self {
            most: Setting::of(most),
            encoder: PairEncoder::new(),
            passing: Delay::new(PAIR_LATENCY).with_reset(),
            verdicts: Delay::new(PAIR_LATENCY),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize> Logic for PairCosts<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.encoder.advances.next = self.advances.val();
        self.encoder.is_valid.next = self.before.val().is_valid;
        self.encoder.residual.next = self.before.val().quotient.get_bits::<4>(1);
        self.passing.advances.next = self.advances.val();
        self.passing.data_in.next.is_valid = self.before.val().is_valid;
        self.passing.data_in.next.ends_block = self.before.val().ends_block;
        self.passing.data_in.next.is_large =
            self.before.val().is_large || self.before.val().quotient.get_bits::<3>(5).any();
        self.verdicts.advances.next = self.advances.val();
        self.verdicts.data_in.next = self.before.val().verdict;

        self.after.next.is_valid = self.passing.data_out.val().is_valid;
        self.after.next.ends_block = self.passing.data_out.val().ends_block;
        self.after.next.is_large = self.passing.data_out.val().is_large;
        self.after.next.rest = 0.into();
        self.after.next.verdict = self.verdicts.data_out.val();
        if self.is_second.q.val() {
            self.after.next.quotient = self.encoder.code.val();
            self.after.next.is_large = self.passing.data_out.val().is_large
                || self.encoder.is_large.val()
                || (self.encoder.code.val() & !self.most.val()).any();
        } else if self.starts_block.q.val() {
            self.after.next.quotient = 2.into();
        } else {
            self.after.next.quotient = 1.into();
        }

        if self.reset.val() {
            self.starts_block.d.next = true;
            self.is_second.d.next = false;
        } else if self.advances.val() && self.passing.data_out.val().is_valid {
            self.starts_block.d.next = self.passing.data_out.val().ends_block;
            self.is_second.d.next = !self.is_second.q.val();
        }
    }
}
