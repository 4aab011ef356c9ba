//! Finds the lowest or the highest bit that is set.

use crate::hdl::prelude::*;

/// A priority encoder: the place of the lowest bit that is set, or of the highest.
#[block]
#[derive(LogicBlock, Default)]
pub struct FindOne {
    pub bits: Signal<In, Bits<32>>,
    /// Zero if there is none.
    pub place: Signal<Out, Bits<5>>,
    pub found: Signal<Out, bool>,
    wants_highest: Setting<bool>,
    _searched: usize,
}

impl FindOne {
    /// Looks at the lowest `searched` bits only.
    pub fn lowest(searched: usize) -> Self {
        Self { _searched: searched, ..Self::default() }
    }

    /// The logarithm, rounded down, of a number up to `largest`.
    pub fn logarithm(largest: usize) -> Self {
        Self { wants_highest: Setting::new(true), ..Self::lowest(largest.ilog2() as usize + 1) }
    }
}

#[hdl]
impl Logic for FindOne {
    fn update(&mut self) {
        self.place.next = 0.into();
        self.found.next = false;
        for i in 0..self._searched {
            if (self.wants_highest.val() || !self.found.val()) && self.bits.val().get_bit(i) {
                self.place.next = i.to_bits();
            }
            self.found.next = self.found.val() || self.bits.val().get_bit(i);
        }
    }
}
