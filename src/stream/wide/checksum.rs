//! The length and the checksum that a standard's trailer has.

use super::{Adler32, Crc32, XxHash32};
use crate::hdl::{Delay, Latency};
use crate::stream::prelude::*;

states! {
    pub enum Checksum {
        /// The checksum of gzip and Ethernet. gzip's trailer has a length too.
        Crc32,
        /// The checksum of zlib.
        Adler32,
        Nothing,
    }
}

record! {
    pub struct PacketSum {
        /// Its bytes are in the order of the stream.
        pub checksum: Bits<32>,
        /// The packet's bytes, modulo 2³². Only CRC-32 goes with a length.
        pub length: Bits<32>,
    }
}

/// Takes each packet's length and checksum. It takes a beat in every cycle, and cannot be stalled.
#[block]
#[derive(LogicBlock, Default)]
pub struct PacketSummer<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub beat: Signal<In, Beat<N>>,
    /// High for one cycle, a fixed time after each last beat.
    pub done: Signal<Out, bool>,
    pub sum: Signal<Out, PacketSum>,
    crc: Vec<Crc32<N>>,
    adler: Vec<Adler32<N>>,
    xxhash: Vec<XxHash32<N>>,
    /// These two delays make the length ready in the same cycle as the checksum.
    counts: Delay<Bits<7>>,
    ends: Delay<bool>,
    length: Reg<Bits<32>>,
    is_done: Reg<bool>,
    earlier: Signal<Local, Bits<32>>,
}

impl<const N: usize> PacketSummer<N> {
    pub fn new(checksum: Checksum) -> Self {
        let crc = Vec::from_iter((checksum == Checksum::Crc32).then(Crc32::ieee));
        let adler = Vec::from_iter((checksum == Checksum::Adler32).then(Adler32::new));
        Self::of(crc, adler)
    }

    /// A summer with Snappy's CRC-32C.
    pub fn castagnoli() -> Self {
        Self::of(vec![Crc32::castagnoli()], Vec::new())
    }

    /// A summer with LZ4's xxHash32, whose time depends on the length. No packet may start before
    /// the one before is `done`.
    pub fn xxhash() -> Self {
        Self { xxhash: vec![XxHash32::new(1)], ..Self::of(Vec::new(), Vec::new()) }
    }

    fn of(crc: Vec<Crc32<N>>, adler: Vec<Adler32<N>>) -> Self {
        let latencies = crc.iter().map(Latency::latency).chain(adler.iter().map(Latency::latency));
        let steps = latencies.max().unwrap_or(1) - 1;
        let (counts, ends) = (Delay::new(steps).with_reset(), Delay::new(steps).with_reset());
        Self { crc, adler, counts, ends, ..Self::default() }
    }
}

#[hdl]
impl<const N: usize> Logic for PacketSummer<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.counts.advances.next = true;
        self.counts.data_in.next = 0.into();
        if self.valid.val() {
            self.counts.data_in.next = self.beat.val().count & (2 * N - 1).to_bits::<7>();
        }
        self.ends.advances.next = true;
        self.ends.data_in.next = self.valid.val() && self.beat.val().last;
        self.is_done.d.next = self.ends.data_out.val();
        self.earlier.next = self.length.q.val();
        if self.is_done.q.val() {
            self.earlier.next = 0.into();
        }
        self.length.d.next = self.earlier.val() + bit_cast::<32, 7>(self.counts.data_out.val());
        if self.reset.val() {
            self.is_done.d.next = false;
            self.length.d.next = 0.into();
        }

        self.done.next = self.is_done.q.val();
        self.sum.next = bits_as::<PacketSum>(false);
        for i in 0..self.crc.len() {
            self.crc[i].valid.next = self.valid.val();
            self.crc[i].beat.next = self.beat.val();
            self.sum.next.checksum = self.crc[i].sum.val();
            self.sum.next.length = self.length.q.val();
        }
        for i in 0..self.xxhash.len() {
            self.xxhash[i].valid.next = self.valid.val();
            self.xxhash[i].beat.next = self.beat.val();
            self.done.next = self.xxhash[i].done.val();
            self.sum.next.checksum = self.xxhash[i].sum.val();
        }
        for i in 0..self.adler.len() {
            self.adler[i].valid.next = self.valid.val();
            self.adler[i].beat.next = self.beat.val();
            self.sum.next.checksum = cat!(
                self.adler[i].sum.val().get_bits::<8>(0),
                self.adler[i].sum.val().get_bits::<8>(8),
                self.adler[i].sum.val().get_bits::<8>(16),
                self.adler[i].sum.val().get_bits::<8>(24)
            );
        }
    }
}
