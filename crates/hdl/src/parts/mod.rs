//! The blocks that other blocks are made of.

mod chain;
mod delay;
mod keep;
mod nodes;
mod primitives;
mod ram;
mod setting;
pub mod statements;
pub mod tree;

pub use chain::{Cell, CellPorts, Chain, Links, NoLink};
pub use delay::{Delay, Latency};
pub use keep::Keep;
pub(crate) use keep::is_keep;
pub use nodes::{AnyOf, FirstOf, Found, MaximumOf, Node, NodePorts, SumOf};
pub(crate) use primitives::{RAM, REGISTER, ROM};
pub use primitives::{Reg, Rom};
pub(crate) use ram::RamShape;
pub use ram::{ImageRam, Ram};
pub use setting::Setting;
pub use tree::{Leaf, LeafTree, Prefix, Priority, Reduce};

/// `count` registers, wires or other blocks, for a field that is a `Vec`.
pub fn many<B: Default>(count: usize) -> Vec<B> {
    (0..count).map(|_| B::default()).collect()
}
