//! The linear array: identical cells, each linked to its two neighbours.
//!
//! ```text
//!  data_in ─▶┌──────┐─▶┌──────┐─▶ ⋯ ─▶┌──────┐─▶ data_out
//!            │  0   │  │  1   │       │ n−1  │
//! back_out ◀─└──────┘◀─└──────┘◀─ ⋯ ◀─└──────┘◀─ back_in
//! ```

use rust_hdl_core::prelude::Verilog;

use super::statements::{for_each_i, wire};
use crate::compact;
use crate::prelude::*;
use crate::{Input, Inputs, Value};

record! {
    /// The type of a link that a chain does not have. It makes no wires.
    pub struct NoLink {}
}

/// A cell's links: `F` flows away from cell 0, `B` back towards it, and `S` to every cell at once.
#[derive(LogicInterface, Default)]
pub struct Links<F: Synth, B: Synth = NoLink, S: Synth = NoLink> {
    /// The cell's place in the chain, counted from 0. It is a constant in the hardware.
    pub position: Signal<In, Bits<16>>,
    /// From the cell before.
    pub input: Signal<In, F>,
    /// To the cell after.
    pub output: Signal<Out, F>,
    /// From the cell after.
    pub back_input: Signal<In, B>,
    /// To the cell before.
    pub back_output: Signal<Out, B>,
    /// The same in every cell.
    pub shared: Signal<In, S>,
}

/// The three fields that every cell has.
pub type CellPorts<'a, F, B, S> =
    (&'a mut Signal<In, Clock>, &'a mut Signal<In, bool>, &'a mut Links<F, B, S>);

/// A block with the fields `clock`, `reset` and `io`. [`cell!`](crate::cell) implements it.
pub trait Cell: Block {
    /// What flows away from cell 0.
    type Forward: Value;
    /// What flows back towards it.
    type Backward: Value;
    /// What every cell is given.
    type Shared: Value;

    #[doc(hidden)]
    fn ports(&mut self) -> CellPorts<'_, Self::Forward, Self::Backward, Self::Shared>;
}

/// Makes a block a [`Cell`], given the types of its links: `cell!(Sorter: Sample);`, or
/// up to `cell!(Sorter: Sample, Reply, Order);`. Generic parameters go first, in brackets.
#[macro_export]
macro_rules! cell {
    ([$($generics:tt)*] $block:ty: $forward:ty, $backward:ty, $shared:ty) => {
        impl<$($generics)*> $crate::Cell for $block {
            type Forward = $forward;
            type Backward = $backward;
            type Shared = $shared;

            fn ports(&mut self) -> $crate::parts::CellPorts<'_, $forward, $backward, $shared> {
                (&mut self.clock, &mut self.reset, &mut self.io)
            }
        }
    };
    ([$($generics:tt)*] $block:ty: $($links:ty),+) => {
        $crate::cell!([$($generics)*] $block: $($links),+, $crate::parts::NoLink);
    };
    ($block:ty: $($links:ty),+) => {
        $crate::cell!([] $block: $($links),+);
    };
}

/// Identical cells in a row, each linked to its two neighbours.
#[block]
#[derive(LogicBlock)]
pub struct Chain<C: Cell> {
    /// Every cell's clock.
    pub clock: Signal<In, Clock>,
    /// Every cell's reset.
    pub reset: Signal<In, bool>,
    /// Into the first cell.
    pub data_in: Signal<In, C::Forward>,
    /// Out of the last cell.
    pub data_out: Signal<Out, C::Forward>,
    /// Into the last cell.
    pub back_in: Signal<In, C::Backward>,
    /// Out of the first cell.
    pub back_out: Signal<Out, C::Backward>,
    /// Into every cell.
    pub shared: Signal<In, C::Shared>,
    cells: Vec<C>,
}

impl<C: Cell> Chain<C> {
    /// A chain of `length` cells, each made by `cell`. Lowering refuses fewer than 1 or more
    /// than 65,536.
    pub fn new(length: usize, cell: impl Fn() -> C) -> Self {
        Self { cells: (0..length).map(|_| cell()).collect(), ..Self::default() }
    }
}

/// A chain without cells: a placeholder, so that a block that holds one can derive `Default`.
impl<C: Cell> Default for Chain<C> {
    #[inline(never)]
    fn default() -> Self {
        Self {
            clock: compact::default(),
            reset: compact::default(),
            data_in: compact::default(),
            data_out: compact::default(),
            back_in: compact::default(),
            back_out: compact::default(),
            shared: compact::default(),
            cells: Vec::new(),
            about_block: hdl_support::About::default(),
        }
    }
}

impl<C: Cell> Logic for Chain<C> {
    fn update(&mut self) {
        let mut forward = self.data_in.val();
        for (position, cell) in self.cells.iter_mut().enumerate() {
            let (clock, reset, io) = cell.ports();
            clock.next = self.clock.val();
            reset.next = self.reset.val();
            io.position.next = position.to_bits();
            io.shared.next = self.shared.val();
            io.input.next = forward;
            forward = io.output.val();
        }
        self.data_out.next = forward;

        let mut backward = self.back_in.val();
        for cell in self.cells.iter_mut().rev() {
            let (_, _, io) = cell.ports();
            io.back_input.next = backward;
            backward = io.back_output.val();
        }
        self.back_out.next = backward;
    }

    fn hdl(&self) -> Verilog {
        wiring(self.cells.len())
    }
}

/// The syntax tree of a chain of `length` cells.
fn wiring(length: usize) -> Verilog {
    let last = format!("cells[{}].io", length.saturating_sub(1));
    let shared = vec![
        wire("cells[i].clock", "clock"),
        wire("cells[i].reset", "reset"),
        wire("cells[i].io.position", "i"),
        wire("cells[i].io.shared", "shared"),
    ];
    let neighbours = vec![
        wire("cells[i].io.input", "cells[i-1].io.output"),
        wire("cells[i-1].io.back_input", "cells[i].io.back_output"),
    ];
    Verilog::Combinatorial(vec![
        wire("cells[0].io.input", "data_in"),
        for_each_i(0..length, shared),
        for_each_i(1..length, neighbours),
        wire(&format!("{last}.back_input"), "back_in"),
        wire("data_out", &format!("{last}.output")),
        wire("back_out", "cells[0].io.back_output"),
    ])
}

impl<C: Cell> Inputs for Chain<C> {
    fn inputs(&mut self) -> Vec<&mut dyn Input> {
        vec![
            &mut self.clock,
            &mut self.reset,
            &mut self.data_in,
            &mut self.back_in,
            &mut self.shared,
        ]
    }
}
