//! The decoder.
//!
//! A CDS has all its unary codes before its fields, and the next CDS starts only after both. So a
//! scanner runs ahead to find the parts, and a combiner then reads both at once.
//!
//! ```text
//!            ┌─▶ descriptors ──────────▶┐
//! scanner ───┼─▶ chunks of unary codes ─┼ combiner ─▶ transposer ─▶ unmapper
//!            └─▶ the fields' ring ─────▶┘
//! ```
//!
//! The widths `S`, `H`, `B` and `W` are the encoder's.

mod combiner;
mod feeder;
mod finder;
mod id;
mod joiner;
mod ring;
mod runs;
mod scanner;
mod unary;
mod unmapper;

use super::format::Format;
use super::transposer;
use crate::stream::prelude::*;
use crate::stream::{ElasticFifo, SkidBuffer};
use combiner::Combiner;
use finder::Chunk;
use scanner::{CHUNKS_IN_FLIGHT, Descriptor, Scanner};
use unmapper::Unmapper;

/// Nearly twice the chunks that the largest block can have.
const CHUNKS: usize = 128;

pub fn decoder<const W: usize, const B: usize, const H: usize, const S: usize>(
    format: Format,
) -> Pipeline<Beat<W>, Token<S>> {
    let mut residuals = Pipeline::of("blocks", BlockDecoder::<H, B, W>::new(format));
    if format.channels > 1 {
        residuals = residuals
            .then("residual_skid", SkidBuffer::default())
            .join(transposer::from_blocks(format.channels, format.block));
    }
    residuals.then("unmapper", Unmapper::new(format)).then("sample_skid", SkidBuffer::default())
}

/// Decodes a code stream into blocks of residuals.
#[block]
#[derive(LogicBlock, Default)]
struct BlockDecoder<const H: usize, const B: usize, const W: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<W>>,
    source: Source<Token<H>>,
    scanner: Scanner<H, B, W>,
    /// A descriptor must not reach the combiner sooner than its block's last chunk does.
    descriptors: SkidBuffer<Descriptor>,
    chunks: ElasticFifo<Chunk<H>>,
    combiner: Combiner<H, B>,
}

stage!([const H: usize, const B: usize, const W: usize] BlockDecoder<H, B, W>: Beat<W> => Token<H>);

impl<const H: usize, const B: usize, const W: usize> BlockDecoder<H, B, W> {
    fn new(format: Format) -> Self {
        Self {
            scanner: Scanner::new(format),
            chunks: ElasticFifo::new(CHUNKS, CHUNKS_IN_FLIGHT),
            combiner: Combiner::new(format),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize, const B: usize, const W: usize> Logic for BlockDecoder<H, B, W> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<W>>::link(&mut self.sink, &mut self.scanner.sink);
        Source::<Descriptor>::join(&mut self.scanner.source, &mut self.descriptors.sink);
        Source::<Descriptor>::join(&mut self.descriptors.source, &mut self.combiner.sink);
        self.chunks.push.next = self.scanner.pushes_chunk.val();
        self.chunks.beat.next = self.scanner.chunk.val();
        self.scanner.has_chunk_room.next = self.chunks.has_room.val();
        Source::<Chunk<H>>::join(&mut self.chunks.source, &mut self.combiner.chunks);
        self.combiner.write.next = self.scanner.write.val();
        self.scanner.has_ring_room.next = self.combiner.has_ring_room.val();
        Source::<Token<H>>::link(&mut self.source, &mut self.combiner.source);
    }
}
