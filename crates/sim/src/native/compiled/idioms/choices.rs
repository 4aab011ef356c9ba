//! Finds trees of multiplexers that choose among the same values, as in a crossbar. Once those are
//! in an array, each choice is one load.

use std::collections::HashMap;

use super::Idiom;
use systole_hdl::flatten::Flat;
use systole_hdl::graph::{NodeId, Op};

/// With fewer values or trees, the multiplexers are as fast.
const FEWEST_VALUES: usize = 8;
const FEWEST_TREES: usize = 3;
const MOST_VALUES: usize = 256;

#[derive(Clone)]
struct Tree {
    values: Vec<NodeId>,
    /// What each row tests, the leaves' first.
    bits: Vec<NodeId>,
}

pub fn find(flat: &Flat) -> HashMap<NodeId, Idiom> {
    let mut trees: HashMap<NodeId, Tree> = HashMap::new();
    for node in (0..flat.graph.len()).filter(|node| flat.lanes[*node].is_none()) {
        let Op::Mux(bit, high, low) = flat.graph.op(node) else { continue };
        let tree = match (trees.get(&low), trees.get(&high)) {
            (Some(low), Some(high)) if low.bits == high.bits && low.values.len() < MOST_VALUES => {
                Tree {
                    values: [&low.values[..], &high.values].concat(),
                    bits: [&low.bits[..], &[bit]].concat(),
                }
            }
            _ => Tree { values: vec![low, high], bits: vec![bit] },
        };
        trees.insert(node, tree);
    }
    trees.retain(|_, tree| tree.values.len() >= FEWEST_VALUES);
    let mut counts: HashMap<Vec<NodeId>, usize> = HashMap::new();
    trees.values().for_each(|tree| *counts.entry(tree.values.clone()).or_default() += 1);
    let shared = trees.into_iter().filter(|(_, tree)| counts[&tree.values] >= FEWEST_TREES);
    shared.map(|(node, Tree { values, bits })| (node, Idiom::Choice { values, bits })).collect()
}
