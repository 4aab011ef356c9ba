//! The code option of a block, as the encoder's and the decoder's stages pass it on.

use crate::stream::prelude::*;

states! {
    /// How a block is coded.
    pub enum CodeOption {
        /// All its residuals are zero, and its CDS is that of a run of such blocks.
        Zeros,
        /// The same, where another block of the run has the CDS.
        Covered,
        /// The second extension.
        Pairs,
        Split,
        /// No compression.
        Uncoded,
        /// It is no block, but the end of the packet.
        End,
    }
}
