//! Bytes as the beats of a stream, and back.

use std::io::{self, Read};

use crate::Result;
use crate::error::During;

const CHUNK: usize = 8192;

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
        self.data.to_le_bytes().into_iter().take(self.keep.trailing_ones() as usize)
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
pub struct Beats<R> {
    input: R,
    bytes: Vec<u8>,
    /// Where the next beat starts in `bytes`.
    at: usize,
    lanes: usize,
    is_read: bool,
    ended: bool,
}

/// The beats of the packet in `input`, on a bus of `lanes` bytes.
pub fn beats_of<R: Read>(input: R, lanes: u32) -> Beats<R> {
    Beats { input, bytes: Vec::new(), at: 0, lanes: lanes as usize, is_read: false, ended: false }
}

impl<R: Read> Beats<R> {
    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.at));
        self.is_read = self.input.by_ref().take(CHUNK as u64).read_to_end(&mut self.bytes)? < CHUNK;
        Ok(())
    }
}

impl<R: Read> Iterator for Beats<R> {
    type Item = Result<Beat>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        // Only the byte after a beat tells that it is not the last.
        if !self.is_read
            && self.bytes.len() - self.at <= self.lanes
            && let Err(error) = self.refill().during("cannot read the input")
        {
            return Some(Err(error));
        }
        let end = self.bytes.len().min(self.at + self.lanes);
        let bytes = &self.bytes[std::mem::replace(&mut self.at, end)..end];
        let data = bytes.iter().rfold(0, |data, byte| data << 8 | u64::from(*byte));
        self.ended = end == self.bytes.len();
        Some(Ok(Beat { data, keep: (1 << bytes.len()) - 1, last: self.ended, user: false }))
    }
}
