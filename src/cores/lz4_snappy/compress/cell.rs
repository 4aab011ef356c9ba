//! The place that each byte of the input has, for at most one byte of the output.
//!
//! ```text
//! input   x  y  z  [a  b  c  d]  u  v      a match of four bytes between literals
//! cells   x  y  z   code  header u  v      the header is that of the run "u v"
//! ```

use super::tags::RunHeader;
use crate::stream::prelude::*;

/// In the byte of a cell that is not kept, this bit marks it as *open*: it and the cell before it
/// wait for a run's header.
pub const OPEN_BIT: usize = 0;
/// This bit marks a *splice*: the writer inserts a header there that did not fit in two cells.
pub const SPLICE_BIT: usize = 1;

record! {
    /// A cell fills the nine bits that a block RAM has for a byte. Only kept cells reach the
    /// output.
    pub struct Cell {
        pub byte: Bits<8>,
        pub is_kept: bool,
    }
}

record! {
    pub struct Cells<const N: usize> {
        pub cells: Lanes<Cell, N>,
        /// These cells end their block.
        pub closes: bool,
        /// Before the patcher, this says that one of the cells is open. After it, that one is a
        /// splice.
        pub has_gap: bool,
    }
}

/// Puts a run's header in the last two cells of the match before it.
#[block]
#[derive(LogicBlock, Default)]
pub struct HeaderCells {
    pub header: Signal<In, RunHeader>,
    pub cells: Signal<Out, Lanes<Cell, 2>>,
}

#[hdl]
impl Logic for HeaderCells {
    fn update(&mut self) {
        self.cells.next = bits_as::<Lanes<Cell, 2>>(false);
        if self.header.val().is_long {
            self.cells.next[1].byte = (1 << SPLICE_BIT).into();
        } else if self.header.val().has_tag {
            self.cells.next[0].is_kept = true;
            self.cells.next[0].byte = self.header.val().tag;
            if self.header.val().extra.get_bit(0) {
                self.cells.next[1].is_kept = true;
                self.cells.next[1].byte = self.header.val().rest;
            }
        }
    }
}
