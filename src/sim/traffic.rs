//! Bytes as the beats of a stream, and back.

use std::io::{BufRead, BufReader, Bytes, Read};
use std::iter::Peekable;

use crate::Result;
use crate::error::During;

/// One transfer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Beat {
    pub data: u64,
    pub keep: u64,
    pub last: bool,
    pub user: bool,
}

impl Beat {
    pub fn bytes(self) -> impl Iterator<Item = u8> {
        self.data.to_le_bytes().into_iter().take(self.keep.count_ones() as usize)
    }

    /// A last beat that fills its `lanes`, as two: its bytes, and then the end of the packet.
    pub fn with_separate_end(self, lanes: u32) -> Vec<Self> {
        if self.last && self.keep.count_ones() == lanes {
            return vec![Self { last: false, ..self }, Self { last: true, ..Self::default() }];
        }
        vec![self]
    }
}

/// A packet that came out of a core.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// Whether the core flagged it with `m_axis_tuser`.
    pub failed: bool,
}

/// The beats of one packet, read as they are needed.
pub struct Beats<R: BufRead> {
    bytes: Peekable<Bytes<R>>,
    lanes: u32,
    ended: bool,
}

/// The beats of the packet in `input`, on a bus of `lanes` bytes.
pub fn beats_of<R: Read>(input: R, lanes: u32) -> Beats<BufReader<R>> {
    Beats { bytes: BufReader::new(input).bytes().peekable(), lanes, ended: false }
}

impl<R: BufRead> Iterator for Beats<R> {
    type Item = Result<Beat>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let mut beat = Beat::default();
        for (lane, byte) in (0..self.lanes).zip(&mut self.bytes) {
            match byte.during("cannot read the input") {
                Ok(byte) => beat.data |= u64::from(byte) << (8 * lane),
                Err(error) => return Some(Err(error)),
            }
            beat.keep |= 1 << lane;
        }
        self.ended = self.bytes.peek().is_none();
        Some(Ok(Beat { last: self.ended, ..beat }))
    }
}
