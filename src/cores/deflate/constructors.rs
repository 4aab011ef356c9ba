//! The family's constructors, and the options that only it has.

use super::{Effort, End};
use crate::{Core, CoreBuilder};

impl Core {
    /// gzip (RFC 1952).
    pub fn gzip() -> CoreBuilder {
        CoreBuilder::new("gzip")
    }

    /// zlib (RFC 1950).
    pub fn zlib() -> CoreBuilder {
        CoreBuilder::new("zlib")
    }

    /// Bare deflate (RFC 1951).
    pub fn deflate() -> CoreBuilder {
        CoreBuilder::new("deflate")
    }
}

impl CoreBuilder {
    /// How hard a deflate compressor tries.
    pub fn effort(self, effort: Effort) -> Self {
        self.with("effort", effort)
    }

    /// The bytes of the uncompressed side: 1, 2, 4, 8 or 16.
    pub fn lanes(self, bytes: usize) -> Self {
        self.with("lanes", bytes)
    }

    /// The cycles without input after which an encoder syncs by itself; with 0 it never does.
    pub fn idle(self, cycles: usize) -> Self {
        self.with("idle", cycles)
    }

    /// Where a deflate decoder's output packet ends.
    pub fn end(self, end: End) -> Self {
        self.with("end", end)
    }
}
