//! Finds LUT RAMs, which the flat graph has as a register for each word. Kept as an array, one
//! takes a load and a store a cycle whatever its depth.

use std::collections::{BTreeMap, HashMap};

use super::Idiom;
use systole_hdl::flatten::{Flat, Register};
use systole_hdl::graph::{Binary, Graph, NodeId, Op};

/// With fewer address bits, registers are as fast.
const FEWEST_BITS: u32 = 2;

/// Registers of which the one at `address` takes `data`, if `enable` is set or there is none.
pub struct RegisterFile {
    pub enable: Option<NodeId>,
    pub address: NodeId,
    pub data: NodeId,
    pub words: Vec<NodeId>,
}

type Port = (Option<NodeId>, NodeId, NodeId);

/// The enable, address and data that write `register`, and the address at which they do.
fn written_at(graph: &Graph, register: &Register) -> Option<(Port, u64)> {
    let Op::Mux(writes, data, held) = graph.op(register.next) else { return None };
    let (enable, is_here) = match graph.op(writes) {
        Op::Binary(Binary::And, enable, is_here) => (Some(enable), is_here),
        _ => (None, writes),
    };
    let Op::Binary(Binary::Eq, address, place) = graph.op(is_here) else { return None };
    (held == register.stored).then_some(((enable, address, data), graph.value(place)?))
}

pub fn find(flat: &Flat) -> Vec<RegisterFile> {
    let mut ports: BTreeMap<Port, BTreeMap<u64, NodeId>> = BTreeMap::new();
    for register in &flat.registers {
        if flat.lanes[register.stored].is_none()
            && let Some((port, place)) = written_at(&flat.graph, register)
        {
            ports.entry(port).or_default().insert(place, register.stored);
        }
    }
    let file = |((enable, address, data), words): (Port, BTreeMap<u64, NodeId>)| {
        let bits = flat.graph.width(address);
        let is_whole = bits >= FEWEST_BITS && words.len() == 1_usize.unbounded_shl(bits);
        is_whole.then(|| RegisterFile {
            enable,
            address,
            data,
            words: words.into_values().collect(),
        })
    };
    ports.into_iter().filter_map(file).collect()
}

/// The nodes that read one of `files`: its words, and the trees of multiplexers over them.
pub fn reads(flat: &Flat, files: &[RegisterFile]) -> HashMap<NodeId, Idiom> {
    let mut reads = HashMap::new();
    for (file, RegisterFile { words, .. }) in files.iter().enumerate() {
        for (first, word) in words.iter().enumerate() {
            reads.insert(*word, Idiom::Read { file, first, bits: Vec::new() });
        }
    }
    for node in (0..flat.graph.len()).filter(|node| flat.lanes[*node].is_none()) {
        if let Op::Mux(bit, high, low) = flat.graph.op(node)
            && let Some(Idiom::Read { file, first, bits }) = reads.get(&low)
            && let Some(Idiom::Read { file: same, first: middle, bits: alike }) = reads.get(&high)
            && (file, bits, first + (1 << bits.len())) == (same, alike, *middle)
        {
            let bits = [&bits[..], &[bit]].concat();
            reads.insert(node, Idiom::Read { file: *file, first: *first, bits });
        }
    }
    reads
}
