//! The family's constructors, and the options that only it has.

use super::{Architecture, ListDecoder, ListStart, Words};
use crate::{Core, CoreBuilder};

impl Core {
    /// A move-to-front list.
    pub fn mtf() -> CoreBuilder {
        CoreBuilder::new("mtf")
    }

    /// A transpose list.
    pub fn transpose() -> CoreBuilder {
        CoreBuilder::new("transpose")
    }

    /// A list in which a symbol moves `k` places towards the front.
    pub fn ahead(k: usize) -> CoreBuilder {
        CoreBuilder::new("ahead").with("k", k)
    }

    /// A list that starts as move-to-front and turns to transpose.
    pub fn hybrid() -> CoreBuilder {
        CoreBuilder::new("hybrid")
    }
}

impl CoreBuilder {
    /// The entries of a list.
    pub fn size(self, entries: usize) -> Self {
        self.with("size", entries)
    }

    /// How a list's cells are linked.
    pub fn arch(self, architecture: Architecture) -> Self {
        self.with("arch", architecture)
    }

    /// What the cells of a list's decoder hold.
    pub fn decoder(self, decoder: ListDecoder) -> Self {
        self.with("decoder", decoder)
    }

    /// How a list starts.
    pub fn list(self, start: ListStart) -> Self {
        self.with("list", start)
    }

    /// What a list holds.
    pub fn words(self, words: Words) -> Self {
        self.with("words", words)
    }
}
