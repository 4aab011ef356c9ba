//! The decompressor.
//!
//! ```text
//! deframer ⇄ frame reader ─▶ parser ─▶ checker ─▶ phraser ─▶ FIFO ─▶ copier ─▶ member checker
//!                 ╰──────────────────── checksum ───────────────────────────────╯
//! ```
//!
//! A raw decoder is only the part from the parser to the copier. The FIFO lets the copier write long
//! matches while the parser, or the next block's header, takes its time.

mod blocks;
mod checker;
mod cursor;
mod element;
mod lz4_frames;
mod lz4_parser;
mod phraser;
mod reader;
mod snappy_frames;
mod snappy_parser;
mod snappy_tags;

use super::format::Format;
use super::{End, Lz4OrSnappy};
use crate::stream::prelude::*;
use crate::stream::wide::{Checksum, MemberChecker, PacketSummer, member_joiner};
use blocks::{BlockDecoder, RawDecoder};
use lz4_frames::Lz4Deframer;
use reader::FrameReader;
use snappy_frames::SnappyDeframer;

/// Decodes LZ4 frames or Snappy streams, from words of `M` bytes to beats of `N`.
#[block]
#[derive(LogicBlock, Default)]
struct FrameDecoder<const M: usize, const N: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<M>>,
    source: Source<Beat<N>>,
    reader: FrameReader<M>,
    /// Only the deframer of the core's format exists; the other vector is empty.
    lz4: Vec<Lz4Deframer>,
    snappy: Vec<SnappyDeframer>,
    blocks: BlockDecoder<M, N>,
    checker: MemberChecker<N>,
}

stage!([const M: usize, const N: usize] FrameDecoder<M, N>: Beat<M> => Beat<N>);

#[hdl]
impl<const M: usize, const N: usize> Logic for FrameDecoder<M, N> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<M>>::link(&mut self.sink, &mut self.reader.sink);
        for i in 0..self.lz4.len() {
            self.lz4[i].progress.next = self.reader.progress.val();
            self.lz4[i].verdict.next = self.blocks.verdict.val();
            self.reader.command.next = self.lz4[i].command.val();
            self.blocks.header.next = self.lz4[i].header.val();
        }
        for i in 0..self.snappy.len() {
            self.snappy[i].progress.next = self.reader.progress.val();
            self.reader.command.next = self.snappy[i].command.val();
            self.blocks.header.next = self.snappy[i].header.val();
        }
        Source::<Beat<M>>::join(&mut self.reader.source, &mut self.blocks.sink);
        self.reader.verdict.next = self.blocks.verdict.val();
        self.reader.has_room.next = self.blocks.has_room.val();
        self.blocks.ends_stream.next = self.reader.ends_stream.val();
        Source::<Beat<N>>::join(&mut self.blocks.source, &mut self.checker.sink);
        self.checker.trailer.next = self.reader.trailer.val();
        self.checker.is_summed[0].next = self.reader.has_checksum.val();
        self.reader.takes_trailer.next = self.checker.takes_trailer.val();
        Source::<Beat<N>>::link(&mut self.source, &mut self.checker.source);
    }
}

/// A decompressor from words of `M` bytes to beats of `N` bytes, which are `B` bits.
pub fn decompressor<const M: usize, const N: usize, const B: usize>(
    core: Lz4OrSnappy,
) -> Pipeline<Beat<M>, Beat<N>> {
    if core.is_raw {
        return Pipeline::of("decoder", RawDecoder::new(core));
    }
    let is_lz4 = core.format == Format::Lz4;
    let summer = match core.format {
        Format::Lz4 if core.has_checksum => PacketSummer::xxhash(),
        Format::Lz4 => PacketSummer::new(Checksum::Nothing),
        Format::Snappy => PacketSummer::castagnoli(),
    };
    let decoder = FrameDecoder::<M, N> {
        reader: FrameReader::new(is_lz4 && core.has_checksum),
        lz4: Vec::from_iter(is_lz4.then(|| Lz4Deframer::new(core))),
        snappy: Vec::from_iter((!is_lz4).then(|| SnappyDeframer::new(core))),
        blocks: BlockDecoder::new(core),
        checker: MemberChecker::optional(summer),
        ..FrameDecoder::default()
    };
    let members = Pipeline::of("decoder", decoder);
    // A frame or a chunk may end in mid-beat, and another follow.
    match N > 1 && !(is_lz4 && core.end == End::Stream) {
        true => members.join(member_joiner::<N, B>()),
        false => members,
    }
}
