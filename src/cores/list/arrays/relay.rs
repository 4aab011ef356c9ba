//! A processor that only passes its input on, a cycle later; and a row of them.

use super::super::access::Slot;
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

/// A row of relays, which keeps a message in step with the trees.
#[block]
#[derive(LogicBlock, Default)]
pub struct Delay<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub slot_in: Signal<In, Slot>,
    pub data_in: Signal<In, T>,
    pub slot_out: Signal<Out, Slot>,
    pub data_out: Signal<Out, T>,
    delays: Vec<Relay<T>>,
}

impl<T: Synth> Delay<T> {
    pub fn new(cycles: usize) -> Self {
        Self { delays: (0..cycles).map(|_| Relay::default()).collect(), ..Self::default() }
    }
}

#[hdl]
impl<T: Synth> Logic for Delay<T> {
    fn update(&mut self) {
        wire_up!(self);
        self.delays[0].slot_in.next = self.slot_in.val();
        self.delays[0].data_in.next = self.data_in.val();
        for i in 1..self.delays.len() {
            self.delays[i].slot_in.next = self.delays[i - 1].slot_out.val();
            self.delays[i].data_in.next = self.delays[i - 1].data_out.val();
        }
        self.slot_out.next = self.delays[self.delays.len() - 1].slot_out.val();
        self.data_out.next = self.delays[self.delays.len() - 1].data_out.val();
    }
}
