//! Bytes as the beats of a stream, and back.

use std::io::{self, Read};

use systole_base::Result;
use systole_base::error::{During, READING};

const CHUNK: usize = 8192;
/// The 64-bit words of the widest `tdata`.
pub const WIDEST: usize = 8;

/// One transfer, on a bus of at most `W` words. The driver is compiled for one word as well, since
/// small cores take less time to simulate than wide beats to copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Beat<const W: usize = WIDEST> {
    pub data: [u64; W],
    pub keep: u64,
    pub last: bool,
    pub user: bool,
}

impl<const W: usize> Default for Beat<W> {
    fn default() -> Self {
        Self { data: [0; W], keep: 0, last: false, user: false }
    }
}

impl<const W: usize> Beat<W> {
    pub fn byte(&self, lane: u32) -> u8 {
        (self.data[lane as usize / 8 % W] >> (lane % 8 * 8)) as u8
    }

    pub fn bytes(self) -> impl Iterator<Item = u8> {
        (0..self.keep.trailing_ones()).map(move |lane| self.byte(lane))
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

/// The beats of packets, read as they are needed.
pub struct Beats<R, const W: usize> {
    input: R,
    bytes: Vec<u8>,
    /// Where the next beat starts in `bytes`.
    at: usize,
    lanes: usize,
    /// The most bytes of a packet, and those that this one may still have.
    longest: u64,
    room: u64,
    is_read: bool,
    ended: bool,
}

/// The beats of the packet in `input`, on a bus of `lanes` bytes.
pub fn beats_of<R: Read>(input: R, lanes: u32) -> Beats<R, WIDEST> {
    Beats::new(input, lanes, u64::MAX)
}

impl<R: Read, const W: usize> Beats<R, W> {
    /// Cuts `input` into packets of `longest` bytes, and a last of what is left.
    pub fn new(input: R, lanes: u32, longest: u64) -> Self {
        let (bytes, lanes) = (Vec::new(), lanes as usize);
        Self { input, bytes, at: 0, lanes, longest, room: longest, is_read: false, ended: false }
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.at));
        self.is_read = self.input.by_ref().take(CHUNK as u64).read_to_end(&mut self.bytes)? < CHUNK;
        Ok(())
    }
}

impl<R: Read, const W: usize> Iterator for Beats<R, W> {
    type Item = Result<Beat<W>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        // Only the byte after a beat tells that it is not the last.
        if !self.is_read
            && self.bytes.len() - self.at <= self.lanes
            && let Err(error) = self.refill().during(READING)
        {
            return Some(Err(error));
        }
        let end = self.bytes.len().min(self.at + self.room.min(self.lanes as u64) as usize);
        let bytes = &self.bytes[std::mem::replace(&mut self.at, end)..end];
        let mut data = [0; W];
        for (lane, byte) in bytes.iter().enumerate() {
            data[lane / 8 % W] |= u64::from(*byte) << (lane % 8 * 8);
        }
        (self.ended, self.room) = (end == self.bytes.len(), self.room - bytes.len() as u64);
        let last = self.ended || self.room == 0;
        if last {
            self.room = self.longest;
        }
        let keep = !u64::MAX.unbounded_shl(bytes.len() as u32);
        Some(Ok(Beat { data, keep, last, user: false }))
    }
}
