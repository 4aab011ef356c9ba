//! A chunk: one beat of a block, as the LZ77 stages pass it on.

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

record! {
    /// The bytes from a chunk's first on.
    pub struct Lookahead {
        pub bytes: Bytes<32>,
        /// Which of them are in its block, and before the margin at its end.
        pub in_block: Bits<32>,
    }
}

record! {
    /// As much of a chunk as a lookahead needs.
    pub struct Joined<const N: usize> {
        pub data: Bytes<N>,
        pub count: Bits<5>,
        pub closes: bool,
    }
}

/// Joins a chunk and those that follow it.
#[block]
#[derive(LogicBlock, Default)]
pub struct ChunkJoiner<const N: usize> {
    pub chunks: Vec<Signal<In, Joined<N>>>,
    pub joined: Signal<Out, Lookahead>,
    margin: Setting<Bits<4>>,
    is_open: Signal<Local, bool>,
    in_block: Signal<Local, Bits<64>>,
}

impl<const N: usize> ChunkJoiner<N> {
    /// Of enough chunks for so many bytes, at most 32, and a margin of at most 15 more.
    pub fn new(bytes: usize, margin: usize) -> Self {
        let chunks = many((bytes + margin).div_ceil(N));
        Self { chunks, margin: Setting::of(margin), ..Self::default() }
    }
}

#[hdl]
impl<const N: usize> Logic for ChunkJoiner<N> {
    fn update(&mut self) {
        self.joined.next = bits_as::<Lookahead>(false);
        self.is_open.next = true;
        self.in_block.next = 0.into();
        for k in 0..self.chunks.len() {
            for i in 0..N {
                if k * N + i < 32 {
                    self.joined.next.bytes[k * N + i] = self.chunks[k].val().data[i];
                }
                self.in_block.next = self.in_block.val().replace_bit(
                    k * N + i,
                    self.is_open.val() && self.chunks[k].val().count > i.to_bits::<5>(),
                );
            }
            self.is_open.next = self.is_open.val() && !self.chunks[k].val().closes;
        }
        self.joined.next.in_block = bit_cast::<32, 64>(self.in_block.val() >> self.margin.val());
    }
}
