//! What is done with a core: packaging it for a project, and checking it with outside tools.

mod bench;
mod conformance;
mod datasheet;
mod faults;
mod package;
mod project;
mod samples;
mod tools;

pub use conformance::{Check, verify};
pub use package::Package;
pub use tools::{lint, synthesize};
