//! What is done with a core: packaging it for a project, and checking it with outside tools.

mod bench;
mod board;
mod conformance;
mod datasheet;
pub mod explore;
mod faults;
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
pub use formal::prove;
pub use mutants::{Mutants, mutate};
pub use package::Package;
pub use synthesis::{Device, Synthesis};
pub use tools::{check_netlist, lint, synthesize};
