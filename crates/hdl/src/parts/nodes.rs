//! The nodes of trees: each combines two values into a register.

use crate::Value;
use crate::prelude::*;

/// A node's `clock`, `left`, `right` and `result`.
pub type NodePorts<'a, T> =
    (&'a mut Signal<In, Clock>, &'a mut Signal<In, T>, &'a mut Signal<In, T>, &'a Signal<Out, T>);

/// A block with the fields `clock`, `left`, `right` and `result`, whose result takes a cycle.
/// [`node!`](crate::node) implements it.
///
/// Its operation must be associative, and must leave a value as it is if the other is all zeros.
/// `left` comes from the lower lanes.
pub trait Node: Block + Default {
    /// What it combines.
    type Value: Value;

    #[doc(hidden)]
    fn ports(&mut self) -> NodePorts<'_, Self::Value>;
}

/// Makes a block a [`Node`], given what it combines: `node!(Minimum: Bits<8>);`. Generic parameters
/// go first, in brackets.
#[macro_export]
macro_rules! node {
    ([$($generics:tt)*] $block:ty: $value:ty) => {
        impl<$($generics)*> $crate::parts::Node for $block {
            type Value = $value;

            fn ports(&mut self) -> $crate::parts::NodePorts<'_, $value> {
                (&mut self.clock, &mut self.left, &mut self.right, &self.result)
            }
        }
    };
    ($block:ty: $value:ty) => {
        $crate::node!([] $block: $value);
    };
}

record! {
    /// A value that may be absent.
    pub struct Found<const W: usize> {
        /// Whether it is there.
        pub found: bool,
        /// The value.
        pub value: Bits<W>,
    }
}

/// A node of an adder tree. The sum wraps.
#[block]
#[derive(LogicBlock, Default)]
pub struct SumOf<const W: usize> {
    clock: Signal<In, Clock>,
    left: Signal<In, Bits<W>>,
    right: Signal<In, Bits<W>>,
    result: Signal<Out, Bits<W>>,
    sum: Reg<Bits<W>>,
}

node!([const W: usize] SumOf<W>: Bits<W>);

#[hdl]
impl<const W: usize> Logic for SumOf<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.sum.d.next = self.left.val() + self.right.val();
        self.result.next = self.sum.q.val();
    }
}

/// A node that passes on the larger of two numbers.
#[block]
#[derive(LogicBlock, Default)]
pub struct MaximumOf<const W: usize> {
    clock: Signal<In, Clock>,
    left: Signal<In, Bits<W>>,
    right: Signal<In, Bits<W>>,
    result: Signal<Out, Bits<W>>,
    larger: Reg<Bits<W>>,
}

node!([const W: usize] MaximumOf<W>: Bits<W>);

#[hdl]
impl<const W: usize> Logic for MaximumOf<W> {
    fn update(&mut self) {
        wire_up!(self);
        if self.left.val() < self.right.val() {
            self.larger.d.next = self.right.val();
        } else {
            self.larger.d.next = self.left.val();
        }
        self.result.next = self.larger.q.val();
    }
}

/// A node of a priority tree: it passes on its left input if that found a value, and else its right.
#[block]
#[derive(LogicBlock, Default)]
pub struct FirstOf<const W: usize> {
    clock: Signal<In, Clock>,
    left: Signal<In, Found<W>>,
    right: Signal<In, Found<W>>,
    result: Signal<Out, Found<W>>,
    chosen: Reg<Found<W>>,
}

node!([const W: usize] FirstOf<W>: Found<W>);

#[hdl]
impl<const W: usize> Logic for FirstOf<W> {
    fn update(&mut self) {
        wire_up!(self);
        if self.left.val().found {
            self.chosen.d.next = self.left.val();
        } else {
            self.chosen.d.next = self.right.val();
        }
        self.result.next = self.chosen.q.val();
    }
}

/// A node of an OR tree: of inputs that are all zeros but one, it passes on that one.
#[block]
#[derive(LogicBlock, Default)]
pub struct AnyOf<const W: usize> {
    clock: Signal<In, Clock>,
    left: Signal<In, Found<W>>,
    right: Signal<In, Found<W>>,
    result: Signal<Out, Found<W>>,
    either: Reg<Found<W>>,
}

node!([const W: usize] AnyOf<W>: Found<W>);

#[hdl]
impl<const W: usize> Logic for AnyOf<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.either.d.next.found = self.left.val().found || self.right.val().found;
        self.either.d.next.value = self.left.val().value | self.right.val().value;
        self.result.next = self.either.q.val();
    }
}
