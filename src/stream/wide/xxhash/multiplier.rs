//! A product modulo 2³², from three of the multipliers that FPGAs have.

use crate::hdl::Delay;
use crate::stream::prelude::*;

record! {
    struct Partials {
        low: Bits<32>,
        /// The two products of one factor's upper half and the other's lower.
        crossed: Lanes<Bits<16>, 2>,
    }
}

/// Multiplies two words, modulo 2³².
#[block]
#[derive(LogicBlock, Default)]
pub struct Multiplier {
    pub clock: Signal<In, Clock>,
    pub advances: Signal<In, bool>,
    pub left: Signal<In, Bits<32>>,
    pub right: Signal<In, Bits<32>>,
    pub product: Signal<Out, Bits<32>>,
    partials: Delay<Partials>,
    sum: Delay<Bits<32>>,
}

impl Multiplier {
    /// A multiplier with a latency of `steps`. The first register lies between the multipliers and
    /// their adders.
    pub fn new(steps: usize) -> Self {
        let (partials, sum) = (Delay::new(steps.min(1)), Delay::new(steps.saturating_sub(1)));
        Self { partials, sum, ..Self::default() }
    }
}

#[hdl]
impl Logic for Multiplier {
    fn update(&mut self) {
        wire_up!(self);
        self.partials.advances.next = self.advances.val();
        self.partials.data_in.next.low =
            self.left.val().get_bits::<16>(0) * self.right.val().get_bits::<16>(0);
        self.partials.data_in.next.crossed[0] = bit_cast::<16, 32>(
            self.left.val().get_bits::<16>(16) * self.right.val().get_bits::<16>(0),
        );
        self.partials.data_in.next.crossed[1] = bit_cast::<16, 32>(
            self.left.val().get_bits::<16>(0) * self.right.val().get_bits::<16>(16),
        );
        self.sum.advances.next = self.advances.val();
        self.sum.data_in.next = cat!(
            self.partials.data_out.val().low.get_bits::<16>(16)
                + self.partials.data_out.val().crossed[0]
                + self.partials.data_out.val().crossed[1],
            self.partials.data_out.val().low.get_bits::<16>(0)
        );
        self.product.next = self.sum.data_out.val();
    }
}
