//! A few words, of which one is read and may be rewritten in each cycle.

use super::prelude::*;

/// A register file of up to 32 words, which are all cleared in one cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct RegisterFile<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub read_place: Signal<In, Bits<5>>,
    pub value: Signal<Out, Bits<W>>,
    pub write: Signal<In, bool>,
    pub write_place: Signal<In, Bits<5>>,
    pub data: Signal<In, Bits<W>>,
    pub clears: Signal<In, bool>,
    all_places: Setting<Bits<32>>,
    values: Ram<Bits<W>>,
    /// The places that have been written since the last clearing.
    is_written: Reg<Bits<32>>,
}

impl<const W: usize> RegisterFile<W> {
    pub fn new(places: usize) -> Self {
        let all_places = Setting::of((1 << places) - 1);
        Self { all_places, values: Ram::lut(places), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize> Logic for RegisterFile<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.values.read.next = true;
        self.values.read_address.next = bit_cast::<16, 5>(self.read_place.val());
        self.value.next = 0.into();
        if (self.is_written.q.val() >> self.read_place.val()).get_bit(0) {
            self.value.next = self.values.read_data.val();
        }
        self.values.write.next = self.write.val();
        self.values.write_address.next = bit_cast::<16, 5>(self.write_place.val());
        self.values.write_data.next = self.data.val();
        if self.clears.val() {
            self.is_written.d.next = 0.into();
        } else if self.write.val() {
            self.is_written.d.next = (self.is_written.q.val()
                | (bits::<32>(1) << self.write_place.val()))
                & self.all_places.val();
        }
    }
}
