//! Which nodes belong to one array, and how wide its lanes are.
//!
//! All of an array's vectors have lanes of one size, in which a single bit is all ones or all zeros.

use std::collections::HashSet;

use super::arena::size_of_width;
use systole_hdl::flatten::Flat;
use systole_hdl::graph::{NodeId, Op};

const MOST_UNROLLED: usize = 8;

/// Each of these has an entry for every node.
pub struct LaneSizes {
    /// Whether it never changes.
    pub is_fixed: Vec<bool>,
    /// Another node, which stands for its whole array.
    pub arrays: Vec<NodeId>,
    /// Whether its array is short and has no registers. Filling its vectors would not pay.
    pub is_unrolled: Vec<bool>,
    /// The bytes of its lanes.
    pub bytes: Vec<usize>,
}

/// The lane that holds `value`.
pub fn as_lane(value: u64, width: u32) -> u64 {
    if width == 1 { value.wrapping_neg() } else { value }
}

fn root(parents: &mut [NodeId], mut node: NodeId) -> NodeId {
    while parents[node] != node {
        (parents[node], node) = (parents[parents[node]], parents[node]);
    }
    node
}

impl LaneSizes {
    pub fn new(flat: &Flat) -> Self {
        let (count, graph) = (flat.graph.len(), &flat.graph);
        let is_fixed = flat.fixed();
        let mut links: Vec<_> = flat.registers.iter().map(|r| (r.stored, r.next)).collect();
        for node in 0..count {
            links.extend(flat.operands(node).iter().map(|operand| (node, *operand)));
        }
        links.retain(|(node, _)| flat.lanes[*node].is_some() && !is_fixed[*node]);

        let mut parents: Vec<NodeId> = (0..count).collect();
        for (node, other) in &links {
            if flat.lanes[*node] == flat.lanes[*other] && !is_fixed[*other] {
                let joined = root(&mut parents, *node);
                parents[joined] = root(&mut parents, *other);
            }
        }
        let arrays: Vec<NodeId> = (0..count).map(|node| root(&mut parents, node)).collect();

        let (mut widths, is_used) = (vec![1; count], flat.cone(flat.roots().chain(flat.stored())));
        for (node, other) in links.into_iter().filter(|link| is_used[link.0]) {
            // A shift's constant amount may be wide, but it is never in a lane.
            let is_amount = matches!(graph.op(node), Op::Binary(op, _, amount)
                if op.shifts() && amount == other && graph.value(amount).is_some());
            let width = graph.width(if is_amount { node } else { other }).max(graph.width(node));
            widths[arrays[node]] = width.max(widths[arrays[node]]);
        }
        let bytes = arrays.iter().map(|array| size_of_width(widths[*array])).collect();
        let clocked: HashSet<NodeId> = flat.stored().map(|node| arrays[node]).collect();
        let unrolls = |node: NodeId| {
            flat.lanes[node].is_some_and(|lanes| lanes <= MOST_UNROLLED)
                && !clocked.contains(&arrays[node])
        };
        Self { is_fixed, is_unrolled: (0..count).map(unrolls).collect(), arrays, bytes }
    }
}
