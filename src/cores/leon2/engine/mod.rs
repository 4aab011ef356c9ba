//! The four transforms, each from the input RAM to the results RAM. None changes the input, and
//! none keeps anything for the next, so any of them can be run again.

mod expansion;
mod on_array;

use crate::stream::prelude::*;
pub use expansion::ExpansionEngine;
pub use on_array::ArrayEngine;

record! {
    /// A RAM's write port.
    pub struct WritePort {
        pub valid: bool,
        pub place: Bits<16>,
        pub value: Bits<32>,
    }
}

record! {
    /// What a transform is given. It holds while the transform runs.
    pub struct Task {
        /// The input's length less one.
        pub last: Bits<16>,
        /// The bytes of history at the input's start; or, to undo the BWT, the index.
        pub first: Bits<16>,
        /// The input ends the data, so its last byte ends a token.
        pub is_final: bool,
    }
}

record! {
    /// What an engine reports while it runs.
    pub struct Progress {
        pub address: Bits<16>,
        pub put: WritePort,
        pub answer: Bits<16>,
        /// Where the results end.
        pub end: Bits<16>,
        pub is_done: bool,
        pub has_failed: bool,
    }
}
