//! Hardware in RustHDL: the parts that it is made of, its lowering to a netlist, and the netlist as
//! Verilog.
//!
//! This crate has no stable interface. Use it through `systole::hdl`.

// `#[hdl_gen]` takes only index loops, and expands to `Vec::new` and `push`.
#![allow(clippy::needless_range_loop, clippy::vec_init_then_push)]

mod about;
pub mod bit_string;
mod capture;
#[doc(hidden)]
pub mod compact;
pub mod flatten;
pub mod graph;
mod idle;
mod index;
mod inputs;
mod intrinsics;
mod lanes;
pub mod lower;
pub mod netlist;
pub mod parts;
mod split;
mod syntax;
pub mod types;
mod value;
pub mod verilog;
pub mod vhdl;
mod wire_up;

pub use about::{AnyWidth, Payload};
pub use inputs::{Input, Inputs};
pub use intrinsics::{Rotate, bits_as};
pub use lanes::{LaneIndex, Lanes};
pub use parts::Cell;
pub use value::Value;
#[doc(hidden)]
pub use {pastey::paste, value::literal_of};

/// What `#[block]` and `#[hdl]` expand to.
#[doc(hidden)]
pub mod support {
    pub use crate::about::{About, Described, Description, describe};
    pub use crate::compact;
    pub use crate::idle::{LastPass, is_new};
    pub use crate::intrinsics::{Cast, Cat, RotateLeft, RotateRight};
    pub use crate::value::{field_offset, record_type, record_value};
    pub use crate::wire_up::{Child, Clocked, IsClocked, IsNotClocked, WireUp, drive};
}

/// What a file of cells imports.
pub mod prelude {
    pub use rust_hdl_core::prelude::{
        Bits, Block, Clock, Constant, In, Local, Logic, LogicBlock, LogicInterface, LogicJoin,
        LogicLink, LogicState, LogicStruct, Out, Signal, Synth, ToBits, bit_cast, bits, clock,
        hdl_gen,
    };
    pub use rust_hdl_widgets::prelude::{DFF, dff_setup};
    pub use systole_macros::{block, hdl};
    // The macros expand to these names.
    #[doc(hidden)]
    pub use {
        crate::intrinsics::{bits_of_lane, bits_of_type},
        crate::support as hdl_support,
        rust_hdl_core::block,
        rust_hdl_core::prelude::{
            LiteralType, TypeDescriptor, TypeField, TypeKind, VCDValue, VerilogLiteral, ast, clog2,
            logic, probe, synth, type_descriptor,
        },
    };

    pub use crate::parts::{Chain, Links, NoLink, Ram, Reg, Rom, Setting};
    pub use crate::{Lanes, bits_as, cell, inputs, node, record, states};
}
