//! The family's constructors, and the options that only it has.

use super::{Full, Pipe};
use crate::{Core, CoreBuilder};

impl Core {
    /// Storer and Reif's pipe.
    pub fn pairs() -> CoreBuilder {
        CoreBuilder::new("pairs")
    }
}

impl CoreBuilder {
    /// What a pipe does when it is full.
    pub fn full(self, full: Full) -> Self {
        self.with("full", full)
    }

    /// Whether a pipe's cells work one way or both.
    pub fn pipe(self, pipe: Pipe) -> Self {
        self.with("pipe", pipe)
    }

    /// The cells of a pipe that [`Core::bare`] exports.
    pub fn segment(self, cells: usize) -> Self {
        self.with("segment", cells)
    }
}
