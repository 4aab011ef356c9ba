//! Blocks that only pass an access on, later.

use super::super::access::Slot;
use crate::hdl::Delay;
use crate::hdl::prelude::*;

/// Passes a message on, a cycle later.
#[block]
#[derive(LogicBlock, Default)]
pub struct Relay<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub slot_in: Signal<In, Slot>,
    pub data_in: Signal<In, T>,
    pub slot_out: Signal<Out, Slot>,
    pub data_out: Signal<Out, T>,
    slot: Reg<Slot>,
    data: Reg<T>,
}

#[hdl]
impl<T: Synth> Logic for Relay<T> {
    fn update(&mut self) {
        wire_up!(self);
        self.slot_out.next = self.slot.q.val();
        self.data_out.next = self.data.q.val();
        self.slot.d.next = self.slot_in.val();
        self.data.d.next = self.data_in.val();
        if self.reset.val() {
            self.slot.d.next = Slot::Idle;
        }
    }
}

/// A delay line, which keeps an access in step with the trees.
#[block]
#[derive(LogicBlock, Default)]
pub struct AccessDelay<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub slot_in: Signal<In, Slot>,
    pub data_in: Signal<In, T>,
    pub slot_out: Signal<Out, Slot>,
    pub data_out: Signal<Out, T>,
    slots: Delay<Slot>,
    data: Delay<T>,
}

impl<T: Synth> AccessDelay<T> {
    pub fn new(cycles: usize) -> Self {
        Self { slots: Delay::new(cycles).with_reset(), data: Delay::new(cycles), ..Self::default() }
    }
}

#[hdl]
impl<T: Synth> Logic for AccessDelay<T> {
    fn update(&mut self) {
        wire_up!(self);
        self.slots.advances.next = true;
        self.slots.data_in.next = self.slot_in.val();
        self.slot_out.next = self.slots.data_out.val();
        self.data.advances.next = true;
        self.data.data_in.next = self.data_in.val();
        self.data_out.next = self.data.data_out.val();
    }
}
