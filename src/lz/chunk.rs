//! A chunk: one beat of a block, as the LZ77 stages pass it on.

use crate::stream::prelude::*;

record! {
    /// Where a chunk stands in its block and its packet.
    pub struct Marks {
        /// False for a bubble, which is an empty step between blocks. All of a bubble's marks are
        /// zero.
        pub valid: bool,
        /// The number of bytes. Only a packet's last chunk is short, and only an empty block's has
        /// none.
        pub count: Bits<5>,
        /// The chunk ends its block. No match runs on into the next block.
        pub closes: bool,
        /// With `closes`: all that has entered must be pushed out.
        pub syncs: bool,
        /// With `closes`: the chunk also ends its packet.
        pub last: bool,
        /// With `last`: the packet has failed.
        pub error: bool,
        /// The block has reached the length that the block cutter calls long.
        pub is_long: bool,
    }
}

record! {
    pub struct Chunk<const N: usize> {
        /// The lanes above `marks.count` are zero.
        pub data: Bytes<N>,
        pub marks: Marks,
    }
}

record! {
    /// The input from a chunk's first byte on.
    pub struct Lookahead {
        pub bytes: Bytes<32>,
        /// A one for each byte that is in the chunk's block, and before the margin at the block's
        /// end.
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

/// Joins a chunk and the chunks that follow it into a `Lookahead`.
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
    /// Joins enough chunks to show `bytes`, at most 32, and a `margin` of at most 15 more.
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
