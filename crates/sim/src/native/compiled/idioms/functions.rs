//! Finds long logic on a few bits of one value, such as a priority encoder or a fixed code, and
//! tabulates it.

use std::collections::{BTreeSet, HashMap};

use super::{Idiom, Lookup};
use systole_hdl::flatten::Flat;
use systole_hdl::graph::{Graph, NodeId, Op, mask};

/// The most bits of an index, and the fewest nodes that a table must replace.
const WIDEST_INDEX: u32 = 10;
const FEWEST_NODES: usize = 8;
/// Larger logic is left as it is, so that the search stays quick.
const MOST_NODES: usize = 400;

/// A node that depends on nothing but some `bits` of `source`.
#[derive(Clone)]
struct Function {
    source: NodeId,
    bits: u64,
    /// Those that it is computed by, itself too.
    nodes: BTreeSet<NodeId>,
}

impl Function {
    fn index_width(&self) -> u32 {
        (self.bits >> self.bits.trailing_zeros()).ilog2() + 1
    }
}

pub fn find(flat: &Flat, tables: &[Vec<u64>]) -> HashMap<NodeId, Idiom> {
    let mut functions: HashMap<NodeId, Function> = HashMap::new();
    for node in (0..flat.graph.len()).filter(|node| flat.lanes[*node].is_none()) {
        if let Some(function) = function(&flat.graph, node, &functions) {
            functions.insert(node, function);
        }
    }
    // Only the last nodes of each function need tables.
    let is_used = flat.cone(flat.roots());
    let others = (0..is_used.len()).filter(|node| is_used[*node] && !functions.contains_key(node));
    let ends: BTreeSet<NodeId> =
        others.flat_map(|node| flat.operands(node)).chain(flat.roots()).collect();
    let idiom = |node: NodeId| {
        let function = functions.get(&node).filter(|found| found.nodes.len() >= FEWEST_NODES)?;
        Some((node, Idiom::Lookups(vec![tabulated(&flat.graph, tables, function, node)])))
    };
    ends.into_iter().filter_map(idiom).collect()
}

fn function(graph: &Graph, node: NodeId, known: &HashMap<NodeId, Function>) -> Option<Function> {
    let op = graph.op(node);
    let mut joined: Option<Function> = None;
    for operand in op.operands().into_iter().filter(|operand| graph.value(*operand).is_none()) {
        let bits = match op {
            Op::Slice(_, offset) => mask(graph.width(node)) << offset,
            _ => mask(graph.width(operand)),
        };
        let plain = || Function { source: operand, bits, nodes: BTreeSet::new() };
        let part = known.get(&operand).cloned().unwrap_or_else(plain);
        let whole = joined.get_or_insert(part.clone());
        if whole.source != part.source {
            return None;
        }
        whole.bits |= part.bits;
        whole.nodes.extend(part.nodes);
    }
    let mut function = joined?;
    function.nodes.insert(node);
    (function.index_width() <= WIDEST_INDEX && function.nodes.len() <= MOST_NODES)
        .then_some(function)
}

fn tabulated(graph: &Graph, tables: &[Vec<u64>], function: &Function, goal: NodeId) -> Lookup {
    let (source, offset) = (function.source, function.bits.trailing_zeros());
    let length = 1 << function.index_width();
    let inputs = (0..length as u64).map(|index| index << offset).collect();
    let mut columns: HashMap<NodeId, Vec<u64>> = HashMap::from([(source, inputs)]);
    for node in &function.nodes {
        let (op, ones) = (graph.op(*node), mask(graph.width(*node)));
        for operand in op.operands() {
            columns.extend(graph.value(operand).map(|value| (operand, vec![value; length])));
        }
        let of: Vec<&Vec<u64>> = op.operands().iter().map(|operand| &columns[operand]).collect();
        let value = |at: usize| match op {
            Op::Not(_) => !of[0][at] & ones,
            Op::Parity(_) => u64::from(of[0][at].count_ones() & 1),
            Op::Binary(op, ..) => op.apply(of[0][at], of[1][at], ones),
            Op::Mux(..) => of[if of[0][at] == 1 { 1 } else { 2 }][at],
            Op::Slice(_, offset) => of[0][at] >> offset & ones,
            Op::Concat(_, low) => of[0][at] << graph.width(low) | of[1][at],
            Op::Lookup(table, _) => tables[table][of[0][at] as usize],
            Op::Const(..) | Op::Signal(_) => unreachable!("a function's nodes have operands"),
        };
        let column = (0..length).map(value).collect();
        columns.insert(*node, column);
    }
    Lookup { source, offset, table: columns.remove(&goal).unwrap_or_default() }
}
