//! The family's constructors.

use crate::{Core, CoreBuilder};

impl Core {
    /// The Burrows–Wheeler transform on a Weavesorter.
    pub fn bwt() -> CoreBuilder {
        CoreBuilder::new("bwt")
    }
}
