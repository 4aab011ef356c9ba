//! Pipelined trees: a register at every node, so a new input in every cycle. They cannot stall.
//!
//! ```text
//!   □   □   □   □   □      leaves, or lanes
//!   └─○─┘   └─○─┘   ○      reduce[0]: a node with one child gets zeros for the other
//!     └───○───┘     ○      reduce[1]
//!         └────○────┘      reduce[2]
//! ```

use rust_hdl_core::prelude::ast::VerilogStatement;
use rust_hdl_core::prelude::{Probe, Verilog};

use super::statements::{clear, for_each_i, wire};
use super::{FirstOf, Latency, Node, many};
use crate::about::{Note, leave};
use crate::idle::LastPass;
use crate::prelude::*;

/// The nodes above so many leaves, the lowest level first.
pub fn levels<N: Default>(mut below: usize) -> Vec<Vec<N>> {
    let mut levels = Vec::new();
    while below > 1 {
        below = below.div_ceil(2);
        levels.push(many(below));
    }
    levels
}

/// Drives the nodes' inputs, and returns the root's result.
pub fn reduce<N: Node>(levels: &mut [Vec<N>], mut below: Vec<N::Value>) -> N::Value {
    for level in levels {
        let feed = |(node, pair): (&mut N, &[N::Value])| {
            let (_, left, right, result) = node.ports();
            hdl_support::drive(left, pair[0]);
            hdl_support::drive(right, pair.get(1).copied().unwrap_or_default());
            result.val()
        };
        below = level.iter_mut().zip(below.chunks(2)).map(feed).collect();
    }
    below.first().copied().unwrap_or_default()
}

pub fn clock_all<N: Node>(levels: &mut [Vec<N>], clock: Clock) {
    levels.iter_mut().flatten().for_each(|node| hdl_support::drive(node.ports().0, clock));
}

/// The statements for `reduce`, which end at the signal `result`. `leaf` is the path of a leaf's value, with `@` for its number.
pub fn reduction(prefix: &str, leaf: &str, mut count: usize) -> Vec<VerilogStatement> {
    let (mut statements, mut below) = (Vec::new(), leaf.to_owned());
    for level in 0..count.next_power_of_two().ilog2() {
        let (nodes, half) = (format!("{prefix}reduce[{level}]"), count / 2);
        let from =
            |pin: &str, index: &str| wire(&format!("{nodes}[i].{pin}"), &below.replace('@', index));
        statements.push(for_each_i(0..count - half, vec![from("left", "2*i")]));
        statements.push(for_each_i(0..half, vec![from("right", "2*i+1")]));
        statements.extend((count % 2 == 1).then(|| clear(&format!("{nodes}[{half}].right"))));
        (below, count) = (format!("{nodes}[@].result"), count - half);
    }
    statements.push(wire(&format!("{prefix}result"), &below.replace('@', "0")));
    statements
}

/// The statements for `clock_all`.
pub fn clocking<N>(levels: &[Vec<N>]) -> impl Iterator<Item = VerilogStatement> {
    levels.iter().enumerate().map(|(level, nodes)| {
        for_each_i(0..nodes.len(), vec![wire(&format!("reduce[{level}][i].clock"), "clock")])
    })
}

/// A pipelined tree that combines all its lanes into one value, with a register at every node.
#[block]
#[derive(LogicBlock)]
pub struct Reduce<N: Node, const LANES: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// What is combined.
    pub lanes: Signal<In, Lanes<N::Value, LANES>>,
    /// All of them combined, a cycle later for each level.
    pub result: Signal<Out, N::Value>,
    reduce: Vec<Vec<N>>,
}

/// Of the lanes that found a value, the lowest one's.
pub type Priority<const W: usize, const LANES: usize> = Reduce<FirstOf<W>, LANES>;

impl<N: Node, const LANES: usize> Default for Reduce<N, LANES> {
    fn default() -> Self {
        let (clock, lanes, result, about_block) = Default::default();
        Self { clock, lanes, result, reduce: levels(LANES), about_block }
    }
}

impl<N: Node, const LANES: usize> Latency for Reduce<N, LANES> {
    fn latency(&self) -> usize {
        self.reduce.len()
    }
}

impl<N: Node, const LANES: usize> Logic for Reduce<N, LANES> {
    fn update(&mut self) {
        clock_all(&mut self.reduce, self.clock.val());
        self.result.next = reduce(&mut self.reduce, <[_; LANES]>::from(self.lanes.val()).into());
    }

    fn hdl(&self) -> Verilog {
        Verilog::Combinatorial(
            clocking(&self.reduce).chain(reduction("", "lanes[@]", LANES)).collect(),
        )
    }
}

/// A pipelined prefix network (Kogge and Stone 1973): each lane is combined with all below it.
#[block]
#[derive(LogicBlock)]
pub struct Prefix<N: Node, const LANES: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// What is combined.
    pub lanes: Signal<In, Lanes<N::Value, LANES>>,
    /// In each lane, lanes 0 up to it combined, a cycle later for each level.
    pub results: Signal<Out, Lanes<N::Value, LANES>>,
    reduce: Vec<Vec<N>>,
}

impl<N: Node, const LANES: usize> Default for Prefix<N, LANES> {
    fn default() -> Self {
        let (clock, lanes, results, about_block) = Default::default();
        let levels = (0..clog2(LANES)).map(|_| many(LANES)).collect();
        Self { clock, lanes, results, reduce: levels, about_block }
    }
}

impl<N: Node, const LANES: usize> Latency for Prefix<N, LANES> {
    fn latency(&self) -> usize {
        self.reduce.len()
    }
}

impl<N: Node, const LANES: usize> Logic for Prefix<N, LANES> {
    fn update(&mut self) {
        clock_all(&mut self.reduce, self.clock.val());
        self.results.next = self.lanes.val();
        for (level, nodes) in self.reduce.iter_mut().enumerate() {
            let below = self.results.next;
            for (lane, node) in nodes.iter_mut().enumerate() {
                let (_, left, right, result) = node.ports();
                left.next = lane.checked_sub(1 << level).map(|far| below[far]).unwrap_or_default();
                right.next = below[lane];
                self.results.next[lane] = result.val();
            }
        }
    }

    fn hdl(&self) -> Verilog {
        let mut statements: Vec<_> = clocking(&self.reduce).collect();
        let mut below = String::from("lanes[@]");
        for level in 0..self.reduce.len() {
            let (node, span) = (format!("reduce[{level}][i]"), 1 << level);
            let (left, far) = (format!("{node}.left"), below.replace('@', &format!("i-{span}")));
            statements.extend([
                for_each_i(0..span, vec![clear(&left)]),
                for_each_i(span..LANES, vec![wire(&left, &far)]),
                for_each_i(
                    0..LANES,
                    vec![wire(&format!("{node}.right"), &below.replace('@', "i"))],
                ),
            ]);
            below = format!("reduce[{level}][@].result");
        }
        statements.push(for_each_i(0..LANES, vec![wire("results[i]", &below.replace('@', "i"))]));
        Verilog::Combinatorial(statements)
    }
}

/// A block whose output `result` feeds a [`LeafTree`].
pub trait Leaf<T>: Block + hdl_support::Clocked {
    fn result(&self) -> T;
    /// Whether any of its inputs, the clock too, has been given another value.
    fn has_new_input(&self) -> bool;
}

/// The tree of [`Reduce`] over a row of blocks whose length is chosen at run time.
///
/// It is no module: its leaves and nodes are children of the block that holds it, which so wires the
/// leaves' other ports in `generate` loops. That block must use `wire_up!`.
#[derive(Default)]
pub struct LeafTree<L, N: Node> {
    pub leaves: Vec<L>,
    pub result: Signal<Local, N::Value>,
    /// One for each leaf.
    last_passes: Vec<LastPass>,
    reduce: Vec<Vec<N>>,
}

impl<L, N: Node> LeafTree<L, N> {
    pub fn new(leaves: Vec<L>) -> Self {
        let last_passes = vec![LastPass::default(); leaves.len()];
        Self { reduce: levels(leaves.len()), last_passes, leaves, result: Signal::default() }
    }
}

impl<L, N: Node> Latency for LeafTree<L, N> {
    fn latency(&self) -> usize {
        self.reduce.len()
    }
}

impl<L: Leaf<N::Value>, N: Node> hdl_support::Clocked for LeafTree<L, N> {
    fn drive(&mut self, clock: Clock, reset: bool) {
        self.leaves.drive(clock, reset);
        clock_all(&mut self.reduce, clock);
        self.result.next = reduce(&mut self.reduce, self.leaves.iter().map(L::result).collect());
    }
}

impl<L, N: Node> Logic for LeafTree<L, N> {
    fn update(&mut self) {}
}

impl<L: Leaf<N::Value>, N: Node> Block for LeafTree<L, N> {
    fn connect_all(&mut self) {
        self.result.connect();
        self.leaves.connect_all();
        self.reduce.connect_all();
    }

    fn update_all(&mut self) {
        for (leaf, last_pass) in self.leaves.iter_mut().zip(&mut self.last_passes) {
            last_pass.update_all(leaf, |leaf| leaf.has_new_input());
        }
        self.reduce.update_all();
    }

    fn has_changed(&self) -> bool {
        self.last_passes.iter().any(LastPass::has_changed) || self.reduce.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        let leaf = format!("{name}.leaves[@].result");
        leave(|| Note::Prologue(reduction(&format!("{name}."), &leaf, self.leaves.len())));
        probe.visit_start_namespace(name, self);
        self.result.accept("result", probe);
        self.leaves.accept("leaves", probe);
        self.reduce.accept("reduce", probe);
        probe.visit_end_namespace(name, self);
    }
}
