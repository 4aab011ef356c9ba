//! What every layer of Systole uses: its error type, output files, and outside programs.
//!
//! This crate has no stable interface. Use it through `systole`.

pub mod error;
pub mod output;
pub mod process;
pub mod random;
pub mod template;
pub mod tool;

pub use error::{Error, Result};
