//! Memory to memory: an AXI4 manager and AXI4-Lite registers around any stream core.
//!
//! ```text
//! s_axil ─▶ control ──sources──▶ reader ─▶ core ─▶ writer ─▶ write port ──outcomes──▶ control ─▶ irq
//!              ╰─────────────────destinations────────╯
//! ```
//!
//! Each job is one packet. The reader runs ahead, so several jobs may be inside the core, but the
//! writer takes them in order. When it stops one early it flushes the reader and the core, and the
//! reader starts again from the next job, of which nothing has been written yet.

mod adapter;
mod aligner;
mod axi;
mod control;
pub mod map;
mod queue;
mod read;
mod registers;
mod top;
mod write;

use crate::hdl::Inputs;
use crate::stream::prelude::*;
use crate::stream::shell::AnyShell;
use crate::stream::{Fifo, PipelineRegister};
use read::Reader;
use registers::RegisterBank;
use top::Dma;
pub use write::{WritePort, Writer};

/// The jobs that can be submitted and not yet collected.
pub const SLOTS: usize = 16;
/// The words of a full burst. That is enough to hide the latency of a memory that takes one burst
/// at a time.
const BURST_WORDS: usize = 64;
/// A burst has fewer words if it would exceed this, so that a converter can split it into 32-bit
/// words.
const MOST_BURST_BYTES: usize = 1024;
/// The bursts that each direction's FIFO holds.
const BURSTS: usize = 4;
/// The bytes of the narrowest memory port.
const NARROWEST_WORD: usize = 4;

/// Counts jobs. It has a bit more than a slot's number, which tells a full queue from an empty one.
type JobNumber = Bits<5>;

record! {
    /// Some bytes of memory.
    pub struct Buffer {
        pub address: Bits<32>,
        pub length: Bits<32>,
    }
}

record! {
    /// How a job has ended.
    pub struct Outcome {
        /// One of the map's statuses.
        pub status: Bits<3>,
        pub written: Bits<32>,
    }
}

/// The sizes of a word and of a full burst, in bytes. Both are powers of two.
///
/// Memory is taken as blocks of a burst's size, and no burst leaves its block. So none crosses 4 KiB.
#[derive(Clone, Copy)]
pub struct Geometry {
    pub word: usize,
    pub burst: usize,
}

impl Geometry {
    pub const WIDEST_WORD: usize = 32;

    /// For a core whose compressed side has `bus` bytes.
    pub fn of_bus(bus: usize) -> Self {
        let word = bus.max(NARROWEST_WORD);
        Self { word, burst: (BURST_WORDS * word).min(MOST_BURST_BYTES) }
    }

    fn word_bits(self) -> Setting<Bits<3>> {
        Setting::of(self.word.ilog2() as usize)
    }

    /// The FIFO of one direction, with a register after it since a block RAM's output is slow.
    fn fifo<T: Value>(self) -> Pipeline<T, T> {
        Pipeline::of("fifo", Fifo::new(BURSTS * self.burst / self.word))
            .then("register", PipelineRegister::default())
    }
}

/// What the registers say of the core.
#[derive(Clone)]
pub struct Identity {
    /// The core as text, such as `gzip:lanes=8`.
    pub name: String,
    pub is_decoder: bool,
}

/// Puts `core` between a reader and a writer.
pub fn around(core: Box<dyn AnyShell>, identity: &Identity, geometry: Geometry) -> Box<dyn Inputs> {
    match geometry.word {
        4 => Box::new(Dma::<4>::new(core, identity, geometry)),
        8 => Box::new(Dma::<8>::new(core, identity, geometry)),
        16 => Box::new(Dma::<16>::new(core, identity, geometry)),
        _ => Box::new(Dma::<{ Geometry::WIDEST_WORD }>::new(core, identity, geometry)),
    }
}
