//! Finds out, before a block's first beat moves on, whether the block is long enough for Huffman
//! codes of its own. Only such a block has its symbols counted.

use super::super::LONG_BEATS;
use crate::lz::Chunk;
use crate::stream::ElasticFifo;
use crate::stream::prelude::*;

/// The most short blocks that can wait. At line rate, that many last longer than a long block has
/// to wait.
const WAITING_BLOCKS: usize = 64;

/// Holds each block back until it has closed or proved long, then tells all its chunks which.
#[block]
#[derive(LogicBlock, Default)]
pub struct LongBlockDetector<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Chunk<N>>,
    pub source: Source<Chunk<N>>,
    chunks: ElasticFifo<Chunk<N>>,
    /// For each block, whether it is long.
    verdicts: ElasticFifo<bool>,
    /// The entering block has its verdict.
    is_judged: Reg<bool>,
    has_room: Reg<bool>,
}

stage!([const N: usize] LongBlockDetector<N>: Chunk<N> => Chunk<N>);

impl<const N: usize> LongBlockDetector<N> {
    pub fn new() -> Self {
        Self {
            chunks: ElasticFifo::new(LONG_BEATS.next_power_of_two(), 1),
            verdicts: ElasticFifo::new(WAITING_BLOCKS, 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for LongBlockDetector<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_room.d.next =
            self.chunks.has_room.val() && self.verdicts.has_room.val() && !self.reset.val();
        self.sink.ready.next = self.has_room.q.val();
        self.chunks.push.next = self.sink.valid.val() && self.has_room.q.val();
        self.chunks.beat.next = self.sink.beat.val();
        self.verdicts.push.next = self.chunks.push.val()
            && !self.is_judged.q.val()
            && (self.sink.beat.val().marks.closes || self.sink.beat.val().marks.is_long);
        self.verdicts.beat.next = self.sink.beat.val().marks.is_long;
        if self.reset.val() {
            self.is_judged.d.next = false;
        } else if self.chunks.push.val() {
            self.is_judged.d.next =
                self.sink.beat.val().marks.is_long && !self.sink.beat.val().marks.closes;
        }

        self.source.valid.next = self.chunks.source.valid.val() && self.verdicts.source.valid.val();
        self.source.beat.next = self.chunks.source.beat.val();
        self.source.beat.next.marks.valid = true;
        self.source.beat.next.marks.is_long = self.verdicts.source.beat.val();
        self.chunks.source.ready.next = self.source.ready.val() && self.verdicts.source.valid.val();
        self.verdicts.source.ready.next = self.source.ready.val()
            && self.chunks.source.valid.val()
            && self.chunks.source.beat.val().marks.closes;
    }
}
