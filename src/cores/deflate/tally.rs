//! Sixteen registers, of which one is read and may be rewritten in each cycle.

use crate::stream::prelude::*;

/// A register file of sixteen counts, with one port that reads and writes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Tally {
    pub clock: Signal<In, Clock>,
    pub place: Signal<In, Bits<4>>,
    pub write: Signal<In, bool>,
    pub clears: Signal<In, bool>,
    pub data: Signal<In, Bits<16>>,
    pub value: Signal<Out, Bits<16>>,
    values: Vec<Reg<Bits<16>>>,
}

impl Tally {
    pub fn new() -> Self {
        Self { values: many(16), ..Self::default() }
    }
}

#[hdl]
impl Logic for Tally {
    fn update(&mut self) {
        wire_up!(self);
        self.value.next = 0.into();
        for i in 0..self.values.len() {
            if self.place.val() == i.to_bits::<4>() {
                self.value.next = self.value.val() | self.values[i].q.val();
                if self.write.val() {
                    self.values[i].d.next = self.data.val();
                }
            }
            if self.clears.val() {
                self.values[i].d.next = 0.into();
            }
        }
    }
}
