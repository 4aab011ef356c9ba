//! Which nodes of a module its Verilog uses, how often, and which of their bits.

use std::ops::Range;

use super::registers::written_labels;
use crate::graph::{Binary, Graph, NodeId, Op};
use crate::netlist::{Module, Role, Source, Update};

/// The vector and the offset, if `node` can be written `vector[offset +: width]`: no value of the
/// offset reaches past the vector's end.
pub fn indexed_part(graph: &Graph, node: NodeId) -> Option<(NodeId, NodeId)> {
    let Op::Slice(shifted, 0) = graph.op(node) else { return None };
    let Op::Binary(Binary::Shr, vector, offset) = graph.op(shifted) else { return None };
    let lowest = graph.parts(offset)[0];
    let zeros = if graph.value(lowest) == Some(0) { graph.width(lowest) } else { 0 };
    let spans_it = 1_u32.checked_shl(graph.width(offset)) == Some(graph.width(vector));
    (spans_it && graph.width(node) <= 1 << zeros).then_some((vector, offset))
}

/// The nodes whose text is in this one's.
pub fn operands(graph: &Graph, node: NodeId) -> Vec<NodeId> {
    match (indexed_part(graph, node), graph.op(node)) {
        (Some((vector, offset)), _) => vec![vector, offset],
        (_, Op::Concat(..)) => graph.parts(node),
        (_, op) => op.operands(),
    }
}

pub struct Usage {
    pub uses: Vec<usize>,
    /// Bits are selected from it, which Verilog allows only of a name.
    pub is_selected: Vec<bool>,
    read: Vec<Vec<Range<u32>>>,
}

impl Usage {
    pub fn new(module: &Module) -> Self {
        let graph = &module.graph;
        let (uses, is_selected) = (vec![0; graph.len()], vec![false; graph.len()]);
        let mut usage = Self { uses, is_selected, read: vec![Vec::new(); graph.len()] };
        let whole = |node: NodeId| (node, 0..graph.width(node));
        let mut pending: Vec<(NodeId, Range<u32>)> = roots(module).into_iter().map(whole).collect();
        // A register that is assigned is declared, even if folding has left nothing to read it.
        Update::walk(&module.updates, &mut |update| {
            pending.extend(update.assignment().map(|(id, ..)| (module.signals[id].leaf, 0..0)));
        });
        while let Some((node, bits)) = pending.pop() {
            usage.uses[node] += 1;
            usage.read[node].push(bits);
            match (graph.op(node), indexed_part(graph, node)) {
                _ if usage.uses[node] > 1 => {}
                (Op::Slice(of, offset), None) => {
                    usage.is_selected[of] = true;
                    pending.push((of, offset..offset + graph.width(node)));
                }
                (Op::Signal(id), _) => match module.signals[id].role {
                    Role::ReadData(memory) => {
                        let memory = &module.memories[memory];
                        // A port that never writes is left out.
                        if graph.value(memory.write) == Some(0) {
                            pending.extend([memory.read, memory.read_address].map(whole));
                            continue;
                        }
                        if graph.width(memory.write) > 1 {
                            usage.is_selected[memory.write] = true;
                            usage.is_selected[memory.write_data] = true;
                        }
                        pending.extend(memory.nodes().map(whole));
                    }
                    Role::Wire(value) => pending.push(whole(value)),
                    _ => {}
                },
                (_, part) => {
                    part.into_iter().for_each(|(vector, _)| usage.is_selected[vector] = true);
                    pending.extend(operands(graph, node).into_iter().map(whole));
                }
            }
        }
        usage
    }

    pub fn is_live(&self, node: NodeId) -> bool {
        self.uses[node] > 0
    }

    /// The runs of bits that nothing reads, in a node of `width` bits.
    pub fn unread(&self, node: NodeId, width: u32) -> Vec<Range<u32>> {
        let mut read: Vec<_> =
            self.read[node].iter().filter(|bits| !bits.is_empty()).cloned().collect();
        read.sort_by_key(|bits| bits.start);
        let (mut gaps, mut end) = (Vec::new(), 0);
        for bits in read.into_iter().chain(std::iter::once(width..width)) {
            gaps.extend((bits.start > end).then_some(end..bits.start));
            end = end.max(bits.end);
        }
        gaps
    }
}

fn roots(module: &Module) -> Vec<NodeId> {
    let mut roots: Vec<NodeId> =
        module.outputs().filter_map(|(_, port)| port.role.node()).collect();
    for link in module.instances.iter().flat_map(|instance| &instance.links) {
        if let Source::Node(node) = link.source {
            roots.push(node);
        }
    }
    Update::walk(&module.updates, &mut |update| match update {
        Update::Assign { value: node, .. } | Update::If(node, ..) => roots.push(*node),
        Update::Case(subject, arms) => roots.extend(written_labels(arms).chain([*subject])),
    });
    roots
}
