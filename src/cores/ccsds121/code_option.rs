//! The code option of a block, as the encoder's and the decoder's stages pass it on.

use crate::stream::prelude::*;

states! {
    /// How a block is coded. The bits that code a block are its *coded data set* (CDS).
    pub enum CodeOption {
        /// All the block's residuals are zero, and it carries the CDS of a run of such blocks.
        Zeros,
        /// All the residuals are zero, and another block of the run carries the CDS.
        Covered,
        /// The second extension, which gives each pair of residuals one unary code.
        Pairs,
        Split,
        /// No compression.
        Uncoded,
        /// No block, but the end of the packet.
        End,
    }
}
