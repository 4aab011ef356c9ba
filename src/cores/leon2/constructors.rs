//! The family's constructors, and the options that only it has.

use super::Mode;
use crate::{Core, CoreBuilder};

impl Core {
    /// The coprocessor for LEON2's FPU port, which does both the BWT and LZ77.
    pub fn leon2() -> CoreBuilder {
        CoreBuilder::new("leon2")
    }
}

impl CoreBuilder {
    /// The algorithm that the coprocessor is asked for.
    pub fn mode(self, mode: Mode) -> Self {
        self.with("mode", mode)
    }

    /// Whether the coprocessor is built for its `mode` alone.
    pub fn alone(self, is_on: bool) -> Self {
        self.with("alone", if is_on { "on" } else { "off" })
    }
}
