//! A wire that synthesis must keep.

use crate::about::{Described, Description};
use crate::prelude::*;

/// A wire that synthesis keeps, so that no logic moves across it.
///
/// Yosys takes a block RAM's output for an early signal, and may put it at the start of a long chain.
#[block]
#[derive(LogicBlock, Default)]
pub struct Keep<T: Synth> {
    /// What enters.
    pub data_in: Signal<In, T>,
    /// The same.
    pub data_out: Signal<Out, T>,
}

#[hdl]
impl<T: Synth> Logic for Keep<T> {
    fn update(&mut self) {
        self.data_out.next = self.data_in.val();
    }
}

/// Whether a block is a [`Keep`].
pub(crate) fn is_keep(description: &Description) -> bool {
    description == <Keep<bool> as Described>::DESCRIPTION
}
