//! What the parsers of both formats are told, and what they give.

use super::cursor::Standing;
use crate::stream::prelude::*;

record! {
    /// What a frame says of a block. It holds from before the block's first beat until its verdict.
    pub struct BlockHeader {
        /// High for one cycle before a stored block of `size` bytes.
        pub stores: bool,
        pub size: Bits<24>,
        /// The most bytes that an LZ4 block may decode to.
        pub largest: Bits<24>,
        /// The block's matches may not reach into earlier LZ4 blocks.
        pub is_independent: bool,
    }
}

record! {
    /// What one step of a parser has read: up to `N` literals, then the start of a match, or more of one.
    pub struct Element<const N: usize> {
        pub standing: Standing,
        /// The block may end before this step.
        pub may_end: bool,
        /// The element breaks the format. Its match is checked later.
        pub is_malformed: bool,
        pub literals: Bytes<N>,
        pub literal_count: Bits<5>,
        pub starts_match: bool,
        /// A distance above 2¹⁶ is given as zero.
        pub distance: Bits<17>,
        pub copied: Bits<8>,
        /// The bytes that the block decodes to: exactly for Snappy, and at most for LZ4.
        pub limit: Bits<32>,
    }
}

/// Counts down a run of literals, `N` in a step.
#[block]
#[derive(LogicBlock, Default)]
pub struct LiteralCounter<const N: usize> {
    pub clock: Signal<In, Clock>,
    /// Loads `length`, which is the run's length less one.
    pub loads: Signal<In, bool>,
    pub length: Signal<In, Bits<32>>,
    pub steps: Signal<In, bool>,
    /// The literals that are left, less one.
    pub left: Signal<Out, Bits<32>>,
    /// The literals of the next step.
    pub count: Signal<Out, Bits<5>>,
    /// The next step ends the run.
    pub is_last: Signal<Out, bool>,
    owed: Reg<Bits<32>>,
}

#[hdl]
impl<const N: usize> Logic for LiteralCounter<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.left.next = self.owed.q.val();
        self.is_last.next = self.owed.q.val() | (N - 1).to_bits::<32>() == (N - 1).to_bits::<32>();
        self.count.next = N.to_bits();
        if self.is_last.val() {
            self.count.next = (self.owed.q.val().get_bits::<5>(0) & (N - 1).to_bits::<5>()) + 1;
        }
        if self.loads.val() {
            self.owed.d.next = self.length.val();
        } else if self.steps.val() {
            self.owed.d.next = self.owed.q.val() - N.to_bits::<32>();
        }
    }
}
