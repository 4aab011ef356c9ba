//! What is done with a core: packaging it for a project, and checking it with outside tools.

mod bench;
mod board;
mod conformance;
mod datasheet;
#[doc(hidden)]
pub mod dma;
pub mod explore;
mod faults;
mod foreign;
mod formal;
mod mutants;
mod package;
mod project;
mod rate;
mod rom;
mod samples;
mod synthesis;
mod tools;

pub use board::Board;
pub use conformance::{Check, verify};
pub use dma::verify_dma;
pub use formal::{prove, prove_dma};
pub use mutants::{Mutants, mutate};
pub use package::{Package, PackageOptions};
pub use synthesis::{Device, Synthesis};
pub use tools::{check_netlist, lint, synthesize};
