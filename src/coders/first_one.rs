//! Finds the lowest bit that is set.

use crate::hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct FirstOne {
    pub bits: Signal<In, Bits<32>>,
    /// Zero if there is none.
    pub place: Signal<Out, Bits<5>>,
    pub found: Signal<Out, bool>,
    _searched: usize,
}

impl FirstOne {
    /// Looks at the lowest `searched` bits only.
    pub fn new(searched: usize) -> Self {
        Self { _searched: searched, ..Self::default() }
    }
}

impl Logic for FirstOne {
    #[hdl_gen]
    fn update(&mut self) {
        self.place.next = 0.into();
        self.found.next = false;
        for i in 0..self._searched {
            if !self.found.val() && self.bits.val().get_bit(i) {
                self.place.next = i.to_bits();
            }
            self.found.next = self.found.val() || self.bits.val().get_bit(i);
        }
    }
}
