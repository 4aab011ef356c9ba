//! The family's constructors, and the options that only it has.

use crate::{Core, CoreBuilder};

impl Core {
    /// LZ4, in its frame or as a bare block.
    pub fn lz4() -> CoreBuilder {
        CoreBuilder::new("lz4")
    }

    /// Snappy, in its framing format or as a bare block.
    pub fn snappy() -> CoreBuilder {
        CoreBuilder::new("snappy")
    }
}

impl CoreBuilder {
    /// Whether an LZ4 encoder's matches reach into earlier blocks.
    pub fn linked_blocks(self, are_linked: bool) -> Self {
        self.with("blocks", if are_linked { "linked" } else { "independent" })
    }

    /// Whether an LZ4 core has xxHash32.
    pub fn checksum(self, is_on: bool) -> Self {
        self.with("checksum", if is_on { "on" } else { "off" })
    }
}
