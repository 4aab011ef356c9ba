//! A beat of a block.

use crate::stream::prelude::*;

record! {
    /// Where a chunk stands in its block and its packet.
    pub struct Marks {
        /// Otherwise it is a bubble between blocks, and all its marks are zero.
        pub valid: bool,
        /// Its bytes. Only a packet's last chunk is short, and only an empty block's has none.
        pub count: Bits<5>,
        /// It ends its block. No match runs on into the next.
        pub closes: bool,
        /// With `closes`: all that has entered is to be pushed out.
        pub syncs: bool,
        /// With `closes`: it ends its packet.
        pub last: bool,
        /// With `last`: the packet has failed.
        pub error: bool,
        /// Its block is long, as the block cutter counts that.
        pub is_long: bool,
    }
}

record! {
    pub struct Chunk<const N: usize> {
        /// With zeros in the lanes above its count.
        pub data: Bytes<N>,
        pub marks: Marks,
    }
}

/// A shift register of chunks. The oldest is at tap 0.
#[block]
#[derive(LogicBlock, Default)]
pub struct ChunkLine<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub advances: Signal<In, bool>,
    pub entering: Signal<In, Chunk<N>>,
    pub taps: Vec<Signal<Out, Chunk<N>>>,
    chunks: Vec<Reg<Chunk<N>>>,
}

impl<const N: usize> ChunkLine<N> {
    pub fn new(steps: usize) -> Self {
        Self { taps: many(steps), chunks: many(steps), ..Self::default() }
    }
}

#[hdl]
impl<const N: usize> Logic for ChunkLine<N> {
    fn update(&mut self) {
        wire_up!(self);
        if self.advances.val() {
            for i in 1..self.chunks.len() {
                self.chunks[i - 1].d.next = self.chunks[i].q.val();
            }
            self.chunks[self.taps.len() - 1].d.next = self.entering.val();
        }
        for i in 0..self.chunks.len() {
            self.taps[i].next = self.chunks[i].q.val();
            if self.reset.val() {
                self.chunks[i].d.next.marks = bits_as::<Marks>(false);
            }
        }
    }
}

record! {
    /// The bytes from a chunk's first on.
    pub struct Lookahead {
        pub bytes: Bytes<32>,
        /// Which of them are in its block.
        pub in_block: Bits<32>,
    }
}

/// Joins a chunk and those that follow it.
#[block]
#[derive(LogicBlock, Default)]
pub struct ChunkJoiner<const N: usize> {
    pub chunks: Vec<Signal<In, Chunk<N>>>,
    pub joined: Signal<Out, Lookahead>,
    is_open: Signal<Local, bool>,
}

impl<const N: usize> ChunkJoiner<N> {
    /// Of enough chunks for so many bytes, at most 32.
    pub fn new(bytes: usize) -> Self {
        Self { chunks: many(bytes.div_ceil(N)), ..Self::default() }
    }
}

#[hdl]
impl<const N: usize> Logic for ChunkJoiner<N> {
    fn update(&mut self) {
        self.joined.next = bits_as::<Lookahead>(false);
        self.is_open.next = true;
        for k in 0..self.chunks.len() {
            for i in 0..N {
                self.joined.next.bytes[k * N + i] = self.chunks[k].val().data[i];
                self.joined.next.in_block = self.joined.val().in_block.replace_bit(
                    k * N + i,
                    self.is_open.val() && self.chunks[k].val().marks.count > i.to_bits::<5>(),
                );
            }
            self.is_open.next = self.is_open.val() && !self.chunks[k].val().marks.closes;
        }
    }
}
