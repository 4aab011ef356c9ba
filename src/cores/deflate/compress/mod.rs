//! The compressor.
//!
//! ```text
//! cutter ─▶ detector ─▶ tokenizer ─▶ symbolizer ─┬▶ block buffer ─────────▶ coder ─▶ writer ─▶ packer
//!                                                ╰▶ histogram ─▶ builder ─▶ loader ─╯
//! ```
//!
//! Every byte has one slot, for at most one code, so every stage takes a beat in each cycle on any
//! data. Headers and trailers join in the writer, whose words have twice the bits of a beat.

mod buffer;
mod coder;
mod codes;
mod detector;
mod emitter;
mod meter;
mod slot;
mod symbolizer;
mod writer;

use super::{Deflate, LONG_BEATS};
use crate::lz::{BlockCutter, tokenizer};
use crate::stream::SkidBuffer;
use crate::stream::prelude::*;
use crate::stream::wide::{BitPacker, WordsAsBeats};
use detector::LongBlockDetector;
use emitter::Emitter;
use symbolizer::Symbolizer;

/// A compressor from beats of `N` bytes to beats of `K` bytes, which are `O` bits. `B` is the bits
/// of `2 N` bytes.
pub fn compressor<const N: usize, const B: usize, const O: usize, const K: usize>(
    core: Deflate,
) -> Pipeline<Beat<N>, Beat<K>> {
    let blocks = core.block_bytes().map(|bytes| (bytes / N, LONG_BEATS));
    let mut chunks = Pipeline::of("cutter", BlockCutter::new(blocks, core.can_sync(), core.idle));
    if blocks.is_some() {
        chunks = chunks.then("detector", LongBlockDetector::new());
    }
    chunks
        .join(tokenizer(core.search()))
        .then("symbolizer", Symbolizer::new())
        .then("emitter", Emitter::<N, B, O>::new(core))
        .then("packer", BitPacker::new(1))
        .then("beats", WordsAsBeats::default())
        .then("packed_skid", SkidBuffer::default())
}
