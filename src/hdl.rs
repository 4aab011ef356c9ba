//! Writing hardware: RustHDL, plus the parts that Systole can lower.
//!
//! `use systole::hdl::prelude::*` brings in all that a cell needs. `docs/library.md` lists the
//! constructs that lower.

pub use systole_hdl::parts::{
    AnyOf, Cell, CellPorts, Chain, Delay, FirstOf, Found, Latency, Links, MaximumOf, NoLink, Node,
    NodePorts, Prefix, Priority, Ram, Reduce, Reg, Rom, Setting, SumOf,
};
pub use systole_hdl::{Input, Inputs, LaneIndex, Lanes, Rotate, Value, bits_as, prelude};
#[doc(hidden)]
pub use systole_hdl::{literal_of, paste};
