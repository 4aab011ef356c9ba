//! Streams, and the stages that cores are made of. `examples/own_stage.rs` builds a core from them.
//!
//! A [`Stage`] takes one stream and gives another. Stages join into a [`Pipeline`], and
//! [`with_axi_ports`] makes a core of one whose streams are of [`Beat`]s.

mod bits;
pub(crate) mod bytes;
mod copier;
mod counter;
mod elastic;
pub(crate) mod end_merger;
mod fifo;
pub(crate) mod frame;
mod gate;
mod guard;
mod handshake;
mod history;
mod measured;
mod narrow;
mod one_hot_mux;
mod packer;
mod pipeline;
mod register;
mod register_file;
mod reverser;
pub(crate) mod samples;
pub(crate) mod shell;
mod skid;
mod spool;
mod unpacker;
pub(crate) mod wide;
pub(crate) mod words;

pub(crate) use bits::{BitReader, BitWriter, each_block, each_chunk, trailing_bytes};
pub(crate) use copier::{Phrase, copier};
pub(crate) use counter::Counter;
pub(crate) use elastic::ElasticFifo;
pub use fifo::Fifo;
pub(crate) use fifo::queue;
pub use gate::CreditGate;
pub(crate) use guard::AlphabetGuard;
pub use handshake::{Sink, Source};
pub(crate) use history::History;
pub(crate) use narrow::{Code, Token, Word};
pub(crate) use one_hot_mux::OneHotMux;
pub(crate) use packer::Packer;
pub(crate) use pipeline::Stages;
pub use pipeline::{Pipeline, Stage, StagePorts};
pub(crate) use register::PipelineRegister;
pub(crate) use register_file::RegisterFile;
pub(crate) use reverser::BitReverser;
pub(crate) use shell::Transfer;
pub use shell::with_axi_ports;
pub use skid::SkidBuffer;
pub(crate) use spool::Spool;
pub(crate) use unpacker::Unpacker;
pub use wide::{Adler32, Beat, BitWindow, Bytes, Codes, Codeword, Crc32, gearbox, packer};

/// Makes a `#[block]` with the fields `clock`, `reset`, `sink` and `source` a [`Stage`]:
/// `stage!(Scrambler: Beat<8> => Beat<8>);`. Generic parameters go first, in brackets.
#[macro_export]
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
        $crate::stage!([] $block: $input => $output);
    };
}

/// What a file of stages imports.
pub mod prelude {
    pub(crate) use systole_hdl::parts::{Keep, many};

    pub use super::{Beat, Bytes, Pipeline, Sink, Source};
    pub(crate) use super::{Code, Token, Word};
    pub use crate::hdl::Value;
    pub use crate::hdl::prelude::*;
    pub use crate::stage;
}
