//! The whole design as one graph, in an order of evaluation.
//!
//! An array stays one copy of its cell's logic, in which each node has a lane for every cell. No
//! node is wider than a word: a wider signal or port is several, the lowest first.

mod builder;

use std::collections::HashSet;

use crate::graph::{Graph, NodeId, Op};
use crate::netlist::Memory;
pub use builder::flatten;

/// What a leaf of the flat graph stands for.
#[derive(Clone, Debug)]
pub enum Leaf {
    Input,
    /// A register, or a memory's read register.
    Stored,
    /// One lane of a node, as a value of its own.
    Lane(NodeId, usize),
    /// The source of each lane.
    Gather(Vec<Pick>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pick {
    Number(u64),
    /// A node and a lane of it; any lane of a node that has none is the node's value.
    Lane(NodeId, usize),
}

#[derive(Clone, Debug)]
pub struct Register {
    pub stored: NodeId,
    pub next: NodeId,
    pub initial: Option<u64>,
}

/// A signal that users can read.
#[derive(Clone, Debug)]
pub struct Probe {
    /// Its path below the top. In an array, `[]` stands for the cell's number.
    pub name: String,
    pub words: Vec<NodeId>,
    pub cells: Option<usize>,
    pub is_register: bool,
}

impl Probe {
    /// The lane of it that `name` is, if it is one.
    pub fn lane_named(&self, name: &str) -> Option<usize> {
        let Some((before, after)) = self.name.split_once("[]") else {
            return (self.name == name).then_some(0);
        };
        let index = name.strip_prefix(before)?.strip_suffix(after)?;
        let lane = index.strip_prefix('[')?.strip_suffix(']')?.parse().ok()?;
        (Some(lane) < self.cells).then_some(lane)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Flat {
    pub graph: Graph,
    pub leaves: Vec<Leaf>,
    /// The lanes of each node, or `None` where it has a single value.
    pub lanes: Vec<Option<usize>>,
    pub inputs: Vec<NodeId>,
    pub outputs: Vec<NodeId>,
    pub registers: Vec<Register>,
    /// Each memory, with its read register.
    pub memories: Vec<(Memory, NodeId)>,
    pub probes: Vec<Probe>,
    /// The module and instance of each array in which logic ripples from cell to cell.
    pub rippling: HashSet<(usize, usize)>,
}

impl Flat {
    pub fn width_of(&self, probe: &Probe) -> u32 {
        probe.words.iter().map(|word| self.graph.width(*word)).sum()
    }

    /// The nodes whose present values give this one's.
    pub fn operands(&self, node: NodeId) -> Vec<NodeId> {
        let Op::Signal(leaf) = self.graph.op(node) else { return self.graph.op(node).operands() };
        let mut operands = match &self.leaves[leaf] {
            Leaf::Input | Leaf::Stored => Vec::new(),
            Leaf::Lane(source, _) => vec![*source],
            Leaf::Gather(picks) => {
                let node =
                    |pick: &Pick| if let Pick::Lane(node, _) = pick { Some(*node) } else { None };
                picks.iter().filter_map(node).collect()
            }
        };
        operands.dedup();
        operands
    }

    /// The registers, and the memories' read registers.
    pub fn stored(&self) -> impl Iterator<Item = NodeId> {
        self.registers
            .iter()
            .map(|register| register.stored)
            .chain(self.memories.iter().map(|memory| memory.1))
    }

    /// What the outputs and the next state are.
    pub fn roots(&self) -> impl Iterator<Item = NodeId> {
        let ports = self.memories.iter().flat_map(|memory| memory.0.nodes());
        self.registers
            .iter()
            .map(|register| register.next)
            .chain(ports)
            .chain(self.outputs.iter().copied())
    }

    /// Marks the nodes that `roots` depend on within a cycle.
    pub fn cone(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        self.graph.cone_through(roots, |node| self.operands(node))
    }

    /// Marks the constants, and the lanes that never change, such as those that depend only on a
    /// cell's position.
    pub fn fixed(&self) -> Vec<bool> {
        let mut is_fixed: Vec<bool> = Vec::new();
        for node in 0..self.graph.len() {
            let has_fixed_operands = || self.operands(node).iter().all(|other| is_fixed[*other]);
            is_fixed.push(match self.graph.op(node) {
                Op::Const(..) => true,
                Op::Signal(leaf) if !matches!(self.leaves[leaf], Leaf::Gather(_)) => false,
                _ => self.lanes[node].is_some() && has_fixed_operands(),
            });
        }
        is_fixed
    }

    /// For each output, an input that reaches it within a cycle, if there is one.
    pub fn paths_through(&self) -> Vec<Option<usize>> {
        let mut reached: Vec<Option<usize>> = Vec::new();
        for node in 0..self.graph.len() {
            let input = self.inputs.iter().position(|input| *input == node);
            reached.push(input.or(self.operands(node).iter().find_map(|from| reached[*from])));
        }
        self.outputs.iter().map(|output| reached[*output]).collect()
    }
}
