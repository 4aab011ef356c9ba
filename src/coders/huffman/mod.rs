//! Adaptive Huffman coding: a class's code, then its extra bits.

mod cells;
mod model;
mod stages;
mod window;

pub use stages::{decoder, encoder};

/// The bits of the longest code of a class.
pub const LONGEST: usize = 16;
