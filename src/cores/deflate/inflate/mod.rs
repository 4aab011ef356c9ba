//! The decompressor.
//!
//! ```text
//! reader ⇄ envelope, blocks ─▶ phraser ─▶ FIFO ─▶ copier ─▶ checker
//!               ╰─────────── length, checksum ───────────────╯
//! ```
//!
//! The FIFO lets the copier write long matches while the next symbols, or the next block's tables,
//! are read.

mod blocks;
mod cache;
mod canonical;
mod envelope;
mod loader;
mod phraser;
mod reader;
mod shifters;
mod symbols;
mod tables;

use super::{Deflate, End};
use crate::lz::{Phrase, copier};
use crate::stream::ElasticFifo;
use crate::stream::prelude::*;
use crate::stream::wide::{Checksum, MemberChecker, member_joiner};
use blocks::BlockReader;
use envelope::Envelope;
use phraser::Phraser;
use reader::BitReader;
use symbols::SymbolReader;

const PHRASES: usize = 512;
/// The phrases that may still come after the FIFO has run out of room.
const STOPPING_PHRASES: usize = 8;

/// Decodes gzip, zlib or deflate streams, from words of `M` bytes to beats of `N`. It reads
/// `T` bytes of its input at once.
#[block]
#[derive(LogicBlock, Default)]
struct Inflater<const M: usize, const T: usize, const N: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Beat<M>>,
    source: Source<Beat<N>>,
    reader: BitReader<M, T, N>,
    envelope: Envelope,
    blocks: BlockReader,
    symbols: SymbolReader,
    phraser: Phraser<N>,
    phrases: ElasticFifo<Phrase<N, 0>>,
    /// Writes each member's bytes.
    copier: Pipeline<Phrase<N, 0>, Beat<N>>,
    checker: MemberChecker<N>,
}

stage!([const M: usize, const T: usize, const N: usize] Inflater<M, T, N>: Beat<M> => Beat<N>);

#[hdl]
impl<const M: usize, const T: usize, const N: usize> Logic for Inflater<M, T, N> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<M>>::link(&mut self.sink, &mut self.reader.sink);
        self.reader.skip.next = self.envelope.skip.val() | self.blocks.skip.val();
        self.reader.stride.next = self.symbols.stride.val();
        self.reader.wants_byte.next = self.blocks.wants_byte.val();
        self.reader.wants_beat.next = self.blocks.wants_beat.val();
        self.reader.takes_byte.next = self.blocks.takes_byte.val();
        self.reader.takes_beat.next = self.blocks.takes_beat.val();
        self.reader.drains.next = self.envelope.drains.val();
        self.reader.restarts.next = self.envelope.restarts.val();

        self.envelope.view.next = self.reader.view.val();
        self.envelope.body_is_done.next = self.blocks.is_done.val();
        self.envelope.body_has_failed.next = self.blocks.has_failed.val();
        self.envelope.has_room.next = self.phrases.has_room.val();
        self.blocks.view.next = self.reader.view.val();
        self.blocks.runs.next = self.envelope.is_in_body.val();
        self.blocks.has_room.next = self.phrases.has_room.val();
        self.blocks.symbols_are_done.next = self.symbols.is_done.val();
        self.blocks.symbols_have_failed.next = self.symbols.has_failed.val();
        self.symbols.view.next = self.reader.view.val();
        self.symbols.moves.next = self.reader.moves.val();
        self.symbols.next_window.next = self.reader.next_window.val();
        self.symbols.job.next = self.blocks.job.val();
        self.symbols.header_length.next = self.blocks.header_length.val();
        self.symbols.has_room.next = self.phrases.has_room.val();

        self.phraser.event.next = self.symbols.event.val();
        self.phraser.literal.next = self.symbols.literal.val();
        self.phraser.ahead.next = self.reader.ahead.val();
        self.phraser.bytes.next = self.reader.bytes.val();
        self.phraser.takes_byte.next = self.blocks.takes_byte.val();
        self.phraser.takes_beat.next = self.blocks.takes_beat.val();
        self.phraser.ends.next = self.envelope.ends.val();
        self.phraser.is_overrun.next = self.reader.view.val().is_overrun;
        self.phrases.push.next = self.phraser.has_phrase.val();
        self.phrases.beat.next = self.phraser.phrase.val();
        Source::<Phrase<N, 0>>::join(&mut self.phrases.source, &mut self.copier.sink);
        Source::<Beat<N>>::join(&mut self.copier.source, &mut self.checker.sink);
        self.checker.trailer.next = self.envelope.expected.val();
        self.envelope.is_taken.next = self.checker.takes_trailer.val();
        Source::<Beat<N>>::link(&mut self.source, &mut self.checker.source);
    }
}

/// A decompressor from words of `M` bytes to beats of `N` bytes, which are `B` bits. It reads `T`
/// bytes at once.
pub fn decompressor<const M: usize, const T: usize, const N: usize, const B: usize>(
    core: Deflate,
) -> Pipeline<Beat<M>, Beat<N>> {
    let inflater = Inflater::<M, T, N> {
        reader: BitReader::new(),
        envelope: Envelope::new(core.checksum, core.end),
        blocks: BlockReader::new(N),
        symbols: SymbolReader::new(if N < 4 { 9 } else { 11 }),
        phraser: Phraser::new(),
        phrases: ElasticFifo::new(PHRASES, STOPPING_PHRASES),
        copier: copier(core.window),
        checker: MemberChecker::new(core.checksum),
        ..Inflater::default()
    };
    let members = Pipeline::of("inflater", inflater);
    // A member may end in mid-beat, and another follow.
    if N > 1 && core.checksum == Checksum::Crc32 && core.end == End::Tlast {
        return members.join(member_joiner::<N, B>());
    }
    members
}
