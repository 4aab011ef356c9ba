//! An order of evaluation that keeps like steps together.

use std::collections::{BTreeMap, BTreeSet};

use super::Code;
use super::compile::encode;
use systole_hdl::flatten::Flat;
use systole_hdl::graph::NodeId;

/// The nodes that matter, in runs of one code.
pub fn schedule(flat: &Flat) -> Vec<NodeId> {
    let count = flat.graph.len();
    let mut needed = vec![false; count];
    flat.probes
        .iter()
        .flat_map(|probe| probe.words.iter().copied())
        .chain(flat.roots())
        .for_each(|root| needed[root] = true);

    let kind = |node: NodeId| {
        let (code, _) = encode(flat.graph.op(node)).filter(|_| flat.lanes[node].is_none())?;
        Some(code)
    };
    let kinds: Vec<Option<Code>> = (0..count).map(kind).collect();
    let (mut users, mut waiting) = (vec![Vec::new(); count], vec![0; count]);
    // How often the kind changes on the longest path from each node on.
    let mut height = vec![0; count];
    let mut ready: BTreeMap<Option<Code>, BTreeSet<NodeId>> = BTreeMap::new();
    for node in (0..count).rev() {
        if !needed[node] {
            continue;
        }
        for operand in flat.operands(node) {
            needed[operand] = true;
            users[operand].push(node);
            waiting[node] += 1;
            let changes = usize::from(kinds[operand] != kinds[node]);
            height[operand] = (height[node] + changes).max(height[operand]);
        }
        if waiting[node] == 0 {
            ready.entry(None).or_default().insert(node);
        }
    }
    // The kind with the longest path behind it goes first, which lets the other runs fill up.
    let urgency = |nodes: &BTreeSet<NodeId>| nodes.iter().map(|node| height[*node]).max();
    let mut order = Vec::new();
    while let Some((&chosen, _)) = ready.iter().max_by_key(|(_, nodes)| urgency(nodes)) {
        while let Some(node) = ready.get_mut(&chosen).and_then(BTreeSet::pop_first) {
            order.push(node);
            for user in &users[node] {
                waiting[*user] -= 1;
                if waiting[*user] == 0 {
                    ready.entry(kinds[*user]).or_default().insert(*user);
                }
            }
        }
        ready.remove(&chosen);
    }
    order
}
