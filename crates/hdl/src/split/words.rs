//! A graph of any widths as a graph of words.

use std::ops::Range;

use crate::bit_string::word_ranges;
use crate::graph::{Binary, Graph, NodeId, Op, WORD};
use crate::netlist::SignalId;

pub struct Words<'a> {
    old: &'a Graph,
    pub graph: Graph,
    /// The words of each old node, the lowest first.
    made: Vec<Vec<NodeId>>,
}

impl<'a> Words<'a> {
    /// `firsts` has the new number of each signal's lowest word.
    pub fn new(old: &'a Graph, firsts: &[SignalId]) -> Self {
        let mut words = Self { old, graph: Graph::default(), made: Vec::new() };
        for node in 0..old.len() {
            let made = words.make(node, firsts);
            words.made.push(made);
        }
        words
    }

    pub fn of(&self, node: NodeId) -> &[NodeId] {
        &self.made[node]
    }

    /// At most a word of an old node's bits.
    pub fn bits(&mut self, node: NodeId, bits: Range<u32>) -> NodeId {
        extract(&mut self.graph, &self.made[node], i64::from(bits.start), bits.len() as u32)
    }

    fn make(&mut self, node: NodeId, firsts: &[SignalId]) -> Vec<NodeId> {
        let (op, width) = (self.old.op(node), self.old.width(node));
        let (graph, made) = (&mut self.graph, &self.made);
        let words = word_ranges(width).map(|bits| (bits.start, bits.len() as u32));
        let is_narrow = width <= WORD && op.operands().iter().all(|a| made[*a].len() == 1);
        match op {
            Op::Signal(id) => words
                .enumerate()
                .map(|(at, (_, width))| graph.add(Op::Signal(firsts[id] + at), width))
                .collect(),
            _ if is_narrow => vec![graph.add(op.map(|a| made[a][0]), width)],
            Op::Const(value, _) => words
                .enumerate()
                .map(|(at, (_, width))| graph.constant(if at == 0 { value } else { 0 }, width))
                .collect(),
            Op::Not(a) => made[a].iter().map(|word| graph.not(*word)).collect(),
            Op::Mux(test, a, b) => choose(graph, made[test][0], &made[a], &made[b]),
            Op::Slice(a, offset) => words
                .map(|(low, width)| extract(graph, &made[a], i64::from(offset + low), width))
                .collect(),
            Op::Concat(high, low) => {
                let parts = [&made[low][..], &made[high]].concat();
                words.map(|(low, width)| extract(graph, &parts, low.into(), width)).collect()
            }
            Op::Parity(a) => {
                let each: Vec<_> =
                    made[a].iter().map(|word| graph.add(Op::Parity(*word), 1)).collect();
                vec![
                    each[1..].iter().fold(each[0], |sum, bit| graph.binary(Binary::Xor, sum, *bit)),
                ]
            }
            Op::Binary(op, a, b) if op.shifts() => shift(graph, op, &made[a], made[b][0]),
            Op::Binary(op, a, b) if op.compares() => vec![compare(graph, op, &made[a], &made[b])],
            Op::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                ripple(graph, op, &made[a], &made[b])
            }
            Op::Binary(Binary::Mul, ..) | Op::Lookup(..) => {
                unreachable!("the lowering makes no product and no table wider than a word")
            }
            Op::Binary(op, a, b) => {
                made[a].iter().zip(&made[b]).map(|(a, b)| graph.binary(op, *a, *b)).collect()
            }
        }
    }
}

/// `width` bits from `offset` up of the concatenation of `parts`, with zeros below and above it.
fn extract(graph: &mut Graph, parts: &[NodeId], offset: i64, width: u32) -> NodeId {
    let below = (-offset).clamp(0, width.into()) as u32;
    let mut pieces: Vec<NodeId> =
        (below > 0).then(|| graph.constant(0, below)).into_iter().collect();
    let mut start = 0;
    for part in parts {
        let end = start + i64::from(graph.width(*part));
        let (from, to) = (start.max(offset), end.min(offset + i64::from(width)));
        if from < to {
            pieces.push(graph.slice(*part, (from - start) as u32, (to - from) as u32));
        }
        start = end;
    }
    if pieces.is_empty() {
        return graph.constant(0, width);
    }
    let joined = graph.join(&pieces);
    graph.slice(joined, 0, width)
}

fn choose(graph: &mut Graph, test: NodeId, a: &[NodeId], b: &[NodeId]) -> Vec<NodeId> {
    a.iter().zip(b).map(|(a, b)| graph.mux(test, *a, *b)).collect()
}

/// The highest word that differs decides.
fn compare(graph: &mut Graph, op: Binary, a: &[NodeId], b: &[NodeId]) -> NodeId {
    let lowest = graph.binary(op, a[0], b[0]);
    a.iter().zip(b).skip(1).fold(lowest, |below, (a, b)| {
        let (is_equal, here) = (graph.binary(Binary::Eq, *a, *b), graph.binary(op, *a, *b));
        graph.mux(is_equal, below, here)
    })
}

/// A sum or a difference, with a carry or a borrow from word to word.
fn ripple(graph: &mut Graph, op: Binary, a: &[NodeId], b: &[NodeId]) -> Vec<NodeId> {
    let mut carry = graph.constant(0, 1);
    let word = |(a, b): (&NodeId, &NodeId)| {
        let (partial, entering) =
            (graph.binary(op, *a, *b), graph.slice(carry, 0, graph.width(*a)));
        let total = graph.binary(op, partial, entering);
        let wrapped = if op == Binary::Add { Binary::Lt } else { Binary::Gt };
        let wraps = [graph.binary(wrapped, partial, *a), graph.binary(wrapped, total, partial)];
        carry = graph.binary(Binary::Or, wraps[0], wraps[1]);
        total
    };
    a.iter().zip(b).map(word).collect()
}

fn shift(graph: &mut Graph, op: Binary, value: &[NodeId], amount: NodeId) -> Vec<NodeId> {
    let width: u32 = value.iter().map(|word| graph.width(*word)).sum();
    let by = |graph: &mut Graph, value: &[NodeId], places: u64| -> Vec<NodeId> {
        let places = places.min(width.into()) as i64 * if op == Binary::Shl { -1 } else { 1 };
        let word = |bits: Range<u32>| {
            extract(graph, value, i64::from(bits.start) + places, bits.len() as u32)
        };
        word_ranges(width).map(word).collect()
    };
    if let Some(places) = graph.value(amount) {
        return by(graph, value, places);
    }
    // First by whole words, a row of multiplexers for each bit of the amount.
    let mut value = value.to_vec();
    for bit in WORD.ilog2()..graph.width(amount) {
        let (test, moved) = (graph.slice(amount, bit, 1), by(graph, &value, 1 << bit));
        value = choose(graph, test, &moved, &value);
    }
    // Then each word takes what its neighbour loses.
    let (bits, whole) = (graph.slice(amount, 0, WORD.ilog2()), graph.constant(WORD.into(), 7));
    let places = graph.slice(bits, 0, 7);
    let rest = graph.binary(Binary::Sub, whole, places);
    let (back, side) = if op == Binary::Shl { (Binary::Shr, -64) } else { (Binary::Shl, 64) };
    let word = |bits: Range<u32>| {
        let [own, neighbour] =
            [0, side].map(|step| extract(graph, &value, i64::from(bits.start) + step, WORD));
        let (kept, gained) = (graph.binary(op, own, places), graph.binary(back, neighbour, rest));
        let both = graph.binary(Binary::Or, kept, gained);
        graph.slice(both, 0, bits.len() as u32)
    };
    word_ranges(width).map(word).collect()
}
