//! The family's constructors.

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
