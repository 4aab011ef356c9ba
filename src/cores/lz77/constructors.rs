//! The family's constructors.

use crate::{Core, CoreBuilder};

impl Core {
    /// LZ77 on a content-addressable memory.
    pub fn lz77() -> CoreBuilder {
        CoreBuilder::new("lz77")
    }
}
