//! The length and CRC-32 of a run of bytes, at `S` bits a cycle.

use crate::stream::prelude::*;

/// Counts a packet's bytes, and takes their checksum.
#[block]
#[derive(LogicBlock, Default)]
pub struct Digest<const S: usize> {
    pub clock: Signal<In, Clock>,
    /// Starts a new run.
    pub clear: Signal<In, bool>,
    /// Adds `data` to the run.
    pub add: Signal<In, bool>,
    pub data: Signal<In, Bits<S>>,
    /// The run's bytes, modulo 2³².
    pub length: Signal<Out, Bits<32>>,
    pub crc: Signal<Out, Bits<32>>,
    count: Reg<Bits<32>>,
    remainder: Reg<Bits<32>>,
    divided: Signal<Local, Bits<32>>,
}

#[hdl]
impl<const S: usize> Logic for Digest<S> {
    fn update(&mut self) {
        wire_up!(self);
        self.length.next = self.count.q.val();
        self.crc.next = !self.remainder.q.val();

        self.divided.next = self.remainder.q.val() ^ bit_cast::<32, S>(self.data.val());
        for _bit in 0..S {
            if self.divided.val().get_bit(0) {
                self.divided.next = (self.divided.val() >> 1) ^ 0xedb8_8320_u64;
            } else {
                self.divided.next = self.divided.val() >> 1;
            }
        }
        if self.clear.val() {
            self.count.d.next = 0.into();
            self.remainder.d.next = 0xffff_ffff_u64.into();
        } else if self.add.val() {
            self.count.d.next = self.count.q.val() + (S >> 3).to_bits::<32>();
            self.remainder.d.next = self.divided.val();
        }
    }
}
