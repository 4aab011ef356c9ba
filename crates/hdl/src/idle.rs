//! Lets RustHDL's simulator pass over a block that is idle.

use crate::prelude::*;

/// Whether an input has been given a value that RustHDL's simulator has yet to pass on.
pub fn is_new<T: Synth>(input: &Signal<In, T>) -> bool {
    input.next != input.val()
}

/// What a block's last pass did. If it changed nothing, nor would another, until an input is new.
#[derive(Clone, Copy, Default)]
pub struct LastPass {
    is_settled: bool,
}

impl LastPass {
    /// Call this in place of the block's `update_all`.
    #[inline]
    pub fn update_all<B: Block + ?Sized>(
        &mut self,
        block: &mut B,
        has_new_input: impl FnOnce(&mut B) -> bool,
    ) {
        if !self.is_settled || has_new_input(block) {
            block.update_all();
            self.is_settled = !block.has_changed();
        }
    }

    /// Call this in place of the block's `has_changed`.
    #[inline]
    pub fn has_changed(&self) -> bool {
        !self.is_settled
    }
}
