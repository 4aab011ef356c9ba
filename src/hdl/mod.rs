//! Writing hardware: RustHDL, plus the primitives and array shapes that Systole can lower.
//!
//! `use systole::hdl::prelude::*` brings in all that a cell needs. `docs/library.md` lists the
//! constructs that lower.

mod capture;
mod chain;
pub(crate) mod flatten;
pub(crate) mod graph;
mod index;
mod inputs;
pub(crate) mod lower;
pub(crate) mod netlist;
mod primitives;
mod setting;
mod syntax;
pub(crate) mod types;
mod value;
pub(crate) mod verilog;
pub(crate) mod vhdl;
pub(crate) mod wiring;

pub use chain::{Cell, CellPorts, Chain, Links, NoLink};
pub use inputs::{Input, Inputs};
pub(crate) use primitives::Store;
pub use primitives::{Ram, Reg, Rom};
pub use setting::Setting;
pub use value::Value;

#[doc(hidden)]
pub use {pastey::paste, value::literal_of};

/// What a file of cells imports.
pub mod prelude {
    pub use rust_hdl::prelude::{
        Bits, Block, Clock, Constant, DFF, In, Local, Logic, LogicBlock, LogicInterface, LogicJoin,
        LogicLink, LogicState, LogicStruct, Out, Signal, Synth, ToBits, bit_cast, bits, clock,
        dff_setup, hdl_gen,
    };
    // RustHDL's macros expand to these names.
    #[doc(hidden)]
    pub use rust_hdl::prelude::{
        LiteralType, TypeDescriptor, TypeField, TypeKind, VCDValue, VerilogLiteral, ast, block,
        clog2, logic, probe, synth, type_descriptor,
    };

    pub use super::{Chain, Links, NoLink, Ram, Reg, Rom, Setting};
    pub use crate::{cell, inputs, record, states};
}
