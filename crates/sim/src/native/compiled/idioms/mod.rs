//! Finds logic that a processor does far faster than gate by gate, as a lookup in memory.

mod choices;
mod functions;
mod linear;
pub mod register_files;

use std::collections::HashMap;

use register_files::RegisterFile;
use systole_hdl::flatten::Flat;
use systole_hdl::graph::NodeId;

/// Another way to compute a node.
pub enum Idiom {
    /// The XOR of these lookups.
    Lookups(Vec<Lookup>),
    /// The word of a register file at `first` plus a number. That has `bits`, the lowest first.
    Read { file: usize, first: usize, bits: Vec<NodeId> },
    /// The one of `values` that such a number picks.
    Choice { values: Vec<NodeId>, bits: Vec<NodeId> },
}

/// A table, whose index is the bits of `source` from `offset` up.
pub struct Lookup {
    pub source: NodeId,
    pub offset: u32,
    pub table: Vec<u64>,
}

impl Idiom {
    pub fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Lookups(lookups) => lookups.iter().map(|lookup| lookup.source).collect(),
            Self::Read { bits, .. } => bits.clone(),
            Self::Choice { values, bits } => [&values[..], bits].concat(),
        }
    }
}

/// Finds each node's idiom. Where two would do for a node, the one that is tried later is the
/// better.
pub fn find(flat: &Flat, tables: &[Vec<u64>], files: &[RegisterFile]) -> HashMap<NodeId, Idiom> {
    let mut idioms = choices::find(flat);
    idioms.extend(linear::find(flat));
    idioms.extend(functions::find(flat, tables));
    idioms.extend(register_files::reads(flat, files));
    idioms
}
