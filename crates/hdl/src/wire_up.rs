//! `wire_up!` in Rust. `capture` makes the same assignments for the lowering.

use rust_hdl_core::prelude::ast::{VerilogLink, VerilogLinkDetails};

use crate::prelude::*;

/// The signal that `wire_up!` seems to assign in the syntax tree.
pub(crate) const MARK: &str = "__wire_up";

/// A register, a RAM or a `#[block]` with a clock.
pub trait Clocked {
    /// Assigns its clock and, if it has one, its reset; a register is made to hold its value.
    fn drive(&mut self, clock: Clock, reset: bool);
}

pub fn drive<T: Synth>(input: &mut Signal<In, T>, value: T) {
    input.next = value;
    input.connect();
}

impl<C: Clocked> Clocked for Vec<C> {
    fn drive(&mut self, clock: Clock, reset: bool) {
        self.iter_mut().for_each(|child| child.drive(clock, reset));
    }
}

impl<C: Clocked, const N: usize> Clocked for [C; N] {
    fn drive(&mut self, clock: Clock, reset: bool) {
        self.iter_mut().for_each(|child| child.drive(clock, reset));
    }
}

impl<T: Synth> Clocked for DFF<T> {
    fn drive(&mut self, clock: Clock, _reset: bool) {
        drive(&mut self.clock, clock);
        drive(&mut self.d, self.q.val());
    }
}

/// A field of any type. Rust prefers the `wire_up` that takes it by value, where that one applies.
pub struct Child<'a, T>(pub &'a mut T);

pub trait IsClocked {
    fn wire_up(self, clock: Clock, reset: bool);
}

impl<T: Clocked> IsClocked for Child<'_, T> {
    fn wire_up(self, clock: Clock, reset: bool) {
        self.0.drive(clock, reset);
    }
}

pub trait IsNotClocked {
    fn wire_up(&self, _clock: Clock, _reset: bool) {}
}

impl<T> IsNotClocked for Child<'_, T> {}

/// `join` is a call that `#[hdl_gen]` takes for a statement.
pub struct WireUp;

impl LogicJoin for WireUp {}

impl WireUp {
    pub fn join(block: &mut impl LogicJoin, _other: &mut Self) {
        block.join_connect();
    }

    pub fn join_hdl(_name: &str, _block: &str, _other: &str) -> Vec<VerilogLink> {
        let (my_name, owner_name, other_name) = (MARK.into(), String::new(), String::new());
        vec![VerilogLink::Forward(VerilogLinkDetails { my_name, owner_name, other_name })]
    }
}
