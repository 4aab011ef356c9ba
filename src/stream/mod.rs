//! What cores share: one stream type, and the stages that buffer, pack and frame it.
//!
//! Inside a core, a packet is its data beats and then one beat that ends it and says whether it
//! failed. A stage that finds a fault drops the rest of the packet and flags that beat.

mod bits;
mod bytes;
mod copier;
mod fifo;
pub mod frame;
mod gate;
mod guard;
mod history;
pub mod loops;
mod measured;
mod packer;
mod pipeline;
pub mod shell;
mod skid;
mod spool;
mod tidy;
mod unpacker;
mod words;

use crate::hdl::prelude::*;
pub use bits::{BitReader, BitWriter, each_block, each_chunk, trailing_bytes};
pub use copier::{Phrase, copier};
pub use fifo::{Fifo, queue};
pub use gate::Gate;
pub use guard::Guard;
pub use history::History;
pub use packer::Packer;
pub use pipeline::{Pipeline, Stage, StagePorts};
pub use skid::Skid;
pub use spool::Spool;
pub use unpacker::Unpacker;

/// The receiving end of a stream. A beat moves when `valid` and `ready` are both high.
#[derive(LogicInterface, Default)]
pub struct Sink<T: Synth> {
    pub valid: Signal<In, bool>,
    pub beat: Signal<In, T>,
    pub ready: Signal<Out, bool>,
}

/// The sending end of a stream. Most stages fill only while `ready` is high, so a stage whose
/// `ready` waits for `valid` needs a [`Skid`] or a [`Fifo`] before it.
#[derive(LogicInterface, Default)]
#[join = "Sink"]
pub struct Source<T: Synth> {
    pub valid: Signal<Out, bool>,
    pub beat: Signal<Out, T>,
    pub ready: Signal<In, bool>,
}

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

record! {
    /// An AXI4-Stream transfer of `D` bits, which are `K` bytes.
    pub struct Transfer<const D: usize, const K: usize> {
        pub data: Bits<D>,
        pub keep: Bits<K>,
        pub last: bool,
        pub user: bool,
    }
}

/// Makes a block with the fields `clock`, `reset`, `sink` and `source` a [`Stage`]:
/// `stage!(Packer: Code => Word);`. Generic parameters go first, in brackets.
macro_rules! stage {
    ([$($generics:tt)*] $block:ty: $input:ty => $output:ty) => {
        impl<$($generics)*> $crate::stream::Stage for $block {
            type Input = $input;
            type Output = $output;

            fn ports(&mut self) -> $crate::stream::StagePorts<'_, $input, $output> {
                (&mut self.clock, &mut self.reset, &mut self.sink, &mut self.source)
            }
        }
    };
    ($block:ty: $input:ty => $output:ty) => {
        $crate::stream::stage!([] $block: $input => $output);
    };
}
pub(crate) use stage;

/// What a file of stages imports.
pub mod prelude {
    pub(crate) use super::stage;
    pub use super::{Code, Pipeline, Sink, Source, Token, Word};
    pub use crate::hdl::Value;
    pub use crate::hdl::prelude::*;

    /// `count` registers, wires or other blocks, for a field that is a `Vec`.
    pub fn many<B: Default>(count: usize) -> Vec<B> {
        (0..count).map(|_| B::default()).collect()
    }
}
