//! Systole generates lossless-compression hardware: systolic arrays of RustHDL cells, simulated
//! in-process and exported as Verilog.
//!
//! ```
//! use systole::{Core, Direction, Engine, Simulator};
//!
//! let core: Core = "mtf:coder=none,frame=raw".parse()?;
//! let mut simulator = Simulator::new(&core.design(Direction::Encode)?, Engine::Native)?;
//! let (packets, _report) = simulator.push(&[b"abba"])?;
//! assert_eq!(packets[0].bytes, [97, 98, 0, 1]);
//! # Ok::<(), systole::Error>(())
//! ```
//!
//! A [`Core`] is a compressor by name and options. A [`Design`] is its hardware, or your own
//! [`hdl`] blocks. A [`Simulator`] runs a design. [`Package`] exports a core with its test bench,
//! and [`verify`] checks one against every engine and tool.

#![warn(missing_docs)]
// `#[hdl_gen]` takes no match guards and only index loops, and expands to `Vec::new` and `push`.
#![allow(clippy::collapsible_match, clippy::needless_range_loop, clippy::vec_init_then_push)]

mod choice;
mod coders;
mod cores;
mod dma;
mod flow;
pub mod hdl;
mod lz;
pub mod stream;
pub mod tables;
mod trace;

pub use coders::Coder;
pub use cores::rom;
pub use cores::{
    Architecture, Bounds, Bus, Core, CoreBuilder, CoreInfo, Direction, Effort, End, Frame, Full,
    Limit, ListDecoder, ListStart, Mode, OptionInfo, Pipe, Predictor, Words, catalogue, decompress,
};
pub use flow::{
    Board, Check, Device, Mutants, Package, PackageOptions, Synthesis, check_netlist, explore,
    lint, mutate, prove, prove_dma, synthesize, verify, verify_dma,
};
// For the tests and the measurements; it is no stable interface.
#[doc(hidden)]
pub use flow::dma as dma_model;
pub use systole_base::output::{Existing, OutputFile, Outputs, TextFile};
pub use systole_base::process::clean_up_on_signals;
use systole_base::template;
pub use systole_base::{Error, Result};
pub use systole_hdl::{cell, inputs, node, record, states};
pub use systole_sim::{Depth, Design, Engine, Packet, Port, Report, Simulator};
pub use trace::Trace;
