//! Finds logic that is linear over GF(2), such as a CRC or a hash. It equals the XOR of one table's
//! entry for each byte of its sources, which is far less work than a parity for each bit.

use std::collections::{BTreeMap, HashMap};

use super::{Idiom, Lookup};
use systole_hdl::flatten::Flat;
use systole_hdl::graph::{Binary, Graph, NodeId, Op, mask};

/// The instructions of one lookup, and of a parity or a conditional XOR.
const LOOKUP_COST: usize = 4;
const MIXING_COST: usize = 3;
/// The most bits of sources. Longer logic is taken in parts.
const MOST_BITS: usize = 640;

/// A node as `constant`, XORed with the effect of each bit that is set in its sources.
#[derive(Clone, Default)]
struct Linear {
    constant: u64,
    /// By source and bit.
    effects: BTreeMap<(NodeId, u32), u64>,
    /// The instructions that its parities and conditional XORs take.
    cost: usize,
}

impl Linear {
    /// For each table its source, its offset, and the effect of each bit of its index.
    fn indices(&self) -> Vec<(NodeId, u32, Vec<u64>)> {
        let mut indices: Vec<(NodeId, u32, Vec<u64>)> = Vec::new();
        for (&(source, bit), &effect) in &self.effects {
            match indices.last_mut() {
                Some((same, offset, effects)) if *same == source && bit < *offset + 8 => {
                    effects.resize((bit - *offset) as usize, 0);
                    effects.push(effect);
                }
                _ => indices.push((source, bit, vec![effect])),
            }
        }
        indices
    }

    /// The first table has the constant.
    fn lookups(&self) -> Vec<Lookup> {
        let mut constant = self.constant;
        let lookup = |(source, offset, effects): (NodeId, u32, Vec<u64>)| {
            let mut table = vec![std::mem::take(&mut constant)];
            for effect in effects {
                table.extend(table.clone().iter().map(|entry| entry ^ effect));
            }
            Lookup { source, offset, table }
        };
        self.indices().into_iter().map(lookup).collect()
    }

    /// `change` must be linear itself.
    fn map(mut self, change: impl Fn(u64) -> u64) -> Self {
        self.constant = change(self.constant);
        self.effects.retain(|_, effect| {
            *effect = change(*effect);
            *effect != 0
        });
        self
    }

    fn xor(mut self, other: Self) -> Self {
        for (bit, effect) in other.effects {
            *self.effects.entry(bit).or_default() ^= effect;
        }
        self.effects.retain(|_, effect| *effect != 0);
        Self { constant: self.constant ^ other.constant, cost: self.cost + other.cost, ..self }
    }

    fn mixed(self) -> Self {
        Self { cost: self.cost + MIXING_COST, ..self }
    }
}

pub fn find(flat: &Flat) -> HashMap<NodeId, Idiom> {
    let mut finder = Finder { graph: &flat.graph, mixing: HashMap::new() };
    let mut is_faster = vec![false; flat.graph.len()];
    for (node, is_faster) in is_faster.iter_mut().enumerate() {
        let linear = finder.combined(node).filter(|linear| linear.effects.len() <= MOST_BITS);
        let Some(mut linear) = linear else { continue };
        let cost = LOOKUP_COST * linear.indices().len();
        *is_faster = (1..linear.cost).contains(&cost);
        linear.cost = linear.cost.min(cost);
        finder.mixing.insert(node, linear);
    }
    // Only the last nodes of each need tables.
    let idiom = |node: NodeId| Idiom::Lookups(finder.mixing[&node].lookups());
    let is_needed = flat.graph.cone_through(flat.roots(), |node| match is_faster[node] {
        true => idiom(node).operands(),
        false => flat.operands(node),
    });
    let last = (0..flat.graph.len()).filter(|node| is_needed[*node] && is_faster[*node]);
    last.map(|node| (node, idiom(node))).collect()
}

struct Finder<'a> {
    graph: &'a Graph,
    /// The linear nodes in which bits have been mixed.
    mixing: HashMap<NodeId, Linear>,
}

impl Finder<'_> {
    /// `node`, if it is a linear mix of two values or of one value's bits.
    fn combined(&self, node: NodeId) -> Option<Linear> {
        let graph = self.graph;
        let mixes = |a: NodeId, b: NodeId| [a, b].iter().any(|n| self.mixing.contains_key(n));
        Some(match graph.op(node) {
            Op::Parity(a) => self.of(a).map(|bits| u64::from(bits.count_ones() & 1)).mixed(),
            Op::Mux(bit, flipped, plain) => match graph.op(flipped) {
                Op::Binary(Binary::Xor, same, flips) if same == plain => {
                    let flips = graph.value(flips)?;
                    self.of(bit).map(|bit| bit * flips).xor(self.of(plain)).mixed()
                }
                _ => return None,
            },
            Op::Binary(Binary::Xor, a, b) if mixes(a, b) => self.of(a).xor(self.of(b)),
            Op::Concat(high, low) if mixes(high, low) => {
                self.of(high).map(|bits| bits << graph.width(low)).xor(self.of(low))
            }
            _ => return None,
        })
    }

    /// `node` in terms of the nearest nodes that are not linear, or are a plain XOR.
    fn of(&self, node: NodeId) -> Linear {
        if let Some(linear) = self.mixing.get(&node) {
            return linear.clone();
        }
        let (graph, width) = (self.graph, self.graph.width(node));
        let direct = |node: NodeId| self.mixing.get(&node).cloned().unwrap_or(self.source(node));
        match graph.op(node) {
            Op::Const(constant, _) => Linear { constant, ..Linear::default() },
            Op::Slice(a, offset) => direct(a).map(|bits| bits >> offset & mask(width)),
            Op::Binary(op @ (Binary::And | Binary::Shl | Binary::Shr), a, b) => graph
                .value(b)
                .map_or(self.source(node), |b| direct(a).map(|a| op.apply(a, b, mask(width)))),
            _ => self.source(node),
        }
    }

    fn source(&self, node: NodeId) -> Linear {
        let effects = (0..self.graph.width(node)).map(|bit| ((node, bit), 1 << bit)).collect();
        Linear { effects, ..Linear::default() }
    }
}
