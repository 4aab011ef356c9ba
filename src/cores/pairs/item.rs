//! What travels down a pipe, and what a cell holds. `P` is the bits of a pointer.

use crate::stream::prelude::*;

states! {
    pub enum Slot {
        /// The paper's nilpointer: an idle cycle.
        Nil,
        Pointer,
        /// A pointer that must not pair with the next.
        Last,
        /// Pushes out all that is ahead of it. Marked, it ends the packet, which has failed if the
        /// pointer is odd.
        Flush,
    }
}

states! {
    pub enum Learning {
        Empty,
        /// The cell is the leader, and has the first pointer of its pair.
        Leading,
        Full,
    }
}

record! {
    pub struct Item<const P: usize> {
        pub slot: Slot,
        pub pointer: Bits<P>,
        /// To an encoding cell, the mark says that the cell is to be empty after this item. To a
        /// decoding cell, it says that the item starts a pair that no cell has.
        pub mark: bool,
    }
}

record! {
    /// What a decoding cell tells the one before it.
    pub struct Status {
        /// Both the cell's buffers are in use, so nothing may be sent.
        pub stop: bool,
        /// The cell has begun to learn from the packet that the cell before is on.
        pub taken: bool,
    }
}

record! {
    /// A cell's registers, which serve both directions.
    pub struct State<const P: usize> {
        pub learning: Learning,
        pub left: Bits<P>,
        pub right: Bits<P>,
        /// The paper's `BuffA` and `BuffB`.
        pub first: Item<P>,
        pub second: Item<P>,
        /// While encoding: `first` equals `left`, and waits for `right`. While decoding: `left` has
        /// gone, and `right` is next.
        pub is_halfway: bool,
    }
}

/// A row of cells as a stage. An encoding one takes an item in every cycle, and cannot be stalled.
pub type Line<const P: usize> = Pipeline<Item<P>, Item<P>>;
