//! The streams of cores that move a symbol a cycle.
//!
//! Here a packet is its data beats and then one beat that ends it and says whether it failed. A
//! stage that finds a fault drops the rest of the packet and flags that beat.

use crate::hdl::prelude::*;

record! {
    /// A byte or a symbol; or, with `end`, the end of the packet and no data. In an encoder,
    /// `error` without `end` is a sync.
    pub struct Token<const W: usize> {
        pub data: Bits<W>,
        pub end: bool,
        pub error: bool,
    }
}

record! {
    /// The low `length` bits of `bits`, the first lowest; or, with `end`, the end of the packet.
    pub struct Code {
        pub bits: Bits<32>,
        pub length: Bits<6>,
        pub end: bool,
        pub error: bool,
    }
}

record! {
    /// Four bytes, the first lowest; or, with `end`, the last `tail` bytes and zeros above them.
    pub struct Word {
        pub data: Bits<32>,
        pub tail: Bits<2>,
        pub end: bool,
        pub error: bool,
    }
}
