//! What a list's array is built from.

use crate::choice::choices;

/// The accesses for which the hybrid moves to the front, before it turns to transposing.
pub const HYBRID_ACCESSES: usize = 2048;

/// How far towards the front a symbol moves when it is used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Policy {
    MoveToFront,
    Transpose,
    Ahead(usize),
    Hybrid,
}

impl Policy {
    /// The places that it moves in the long run; `None` for all the way.
    pub fn stride(self) -> Option<usize> {
        match self {
            Self::MoveToFront => None,
            Self::Transpose | Self::Hybrid => Some(1),
            Self::Ahead(places) => Some(places),
        }
    }

    pub fn transposes(self) -> bool {
        matches!(self, Self::Transpose | Self::Ahead(1))
    }
}

choices! {
    /// How a list's cells are linked. It changes speed, latency and area, but not the bytes.
    pub enum Architecture {
        /// A linear systolic array.
        Linear = "linear",
        /// Between a broadcast tree and a reduction tree.
        Tree = "tree",
        /// A square torus with globally set switches.
        Xnet = "xnet",
    }
}

choices! {
    /// What the cells of a list's decoder hold. It does not change the bytes.
    pub enum ListDecoder {
        /// Each holds the symbol at its place.
        Direct = "direct",
        /// Each holds the place of its symbol.
        Indexed = "indexed",
    }
}

choices! {
    /// How a list starts each packet.
    pub enum ListStart {
        /// As 0, 1, … `size` − 1, which are then the only bytes allowed.
        Fixed = "fixed",
        /// Empty. A new symbol is sent after an escape code.
        Growing = "growing",
    }
}

choices! {
    /// What a list holds.
    pub enum Words {
        /// Single bytes.
        Bytes = "bytes",
        /// Words of up to eight bytes.
        Bounded = "bounded",
        /// The hashes of such words, with the words in a RAM.
        Hashed = "hashed",
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub policy: Policy,
    pub size: usize,
    pub architecture: Architecture,
    pub decoder: ListDecoder,
    /// The cells start empty. In a list of hashes they do not; only its dictionary starts empty.
    pub grows: bool,
    pub holds_bytes: bool,
}
