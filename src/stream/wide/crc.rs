//! CRC-32 at a beat a cycle.
//!
//! A CRC is linear, so a whole beat is one matrix of XORs. A short beat is taken with its zeros, as
//! if it were full; a stage for each bit of their number then runs the CRC backwards over them.

use super::MOST_LANES;
use crate::hdl::Latency;
use crate::stream::prelude::*;

const WIDEST: usize = 8 * MOST_LANES;

/// Multiplies a vector of bits by a constant matrix, modulo 2.
#[block]
#[derive(LogicBlock, Default)]
struct XorMatrix<const W: usize> {
    vector: Signal<In, Bits<W>>,
    product: Signal<Out, Bits<32>>,
    rows: Vec<Setting<Bits<W>>>,
}

impl<const W: usize> XorMatrix<W> {
    /// `column` gives the product for each single bit, up to `bits`.
    fn new(bits: usize, column: impl Fn(usize) -> u32) -> Self {
        let columns: Vec<u32> = (0..bits).map(column).collect();
        let row = |row: usize| {
            let ones = columns.iter().enumerate().filter(|(_, column)| *column >> row & 1 == 1);
            Setting::new(ones.fold(Bits::default(), |mask, (at, _)| mask.replace_bit(at, true)))
        };
        Self { rows: (0..32).map(row).collect(), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize> Logic for XorMatrix<W> {
    fn update(&mut self) {
        self.product.next = 0.into();
        for i in 0..self.rows.len() {
            self.product.next =
                self.product.val().replace_bit(i, (self.vector.val() & self.rows[i].val()).xor());
        }
    }
}

record! {
    struct Padded {
        /// This is the remainder after a packet's last beat.
        is_final: bool,
        remainder: Bits<32>,
        /// The bytes of padding that the remainder still covers. Each stage removes this count's
        /// lowest bit.
        zeros: Bits<7>,
    }
}

/// Runs a CRC backwards over a fixed number of zero bytes, if the lowest bit of their count is set.
#[block]
#[derive(LogicBlock, Default)]
struct Unpadder {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    before: Signal<In, Padded>,
    after: Signal<Out, Padded>,
    backwards: XorMatrix<32>,
    held: Reg<Padded>,
}

#[hdl]
impl Logic for Unpadder {
    fn update(&mut self) {
        wire_up!(self);
        self.after.next = self.held.q.val();
        self.backwards.vector.next = self.before.val().remainder;
        self.held.d.next.is_final = self.before.val().is_final && !self.reset.val();
        self.held.d.next.zeros = self.before.val().zeros >> 1;
        if self.before.val().zeros.get_bit(0) {
            self.held.d.next.remainder = self.backwards.product.val();
        } else {
            self.held.d.next.remainder = self.before.val().remainder;
        }
    }
}

/// The CRC-32 of each packet. It takes a beat in every cycle, and cannot be stalled.
#[block]
#[derive(LogicBlock, Default)]
pub struct Crc32<const N: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The reset.
    pub reset: Signal<In, bool>,
    /// High in each cycle in which `beat` is to be added.
    pub valid: Signal<In, bool>,
    /// The packet's next bytes.
    pub beat: Signal<In, Beat<N>>,
    /// High for one cycle, a fixed time after each last beat.
    pub done: Signal<Out, bool>,
    /// With `done`, the packet's CRC.
    pub sum: Signal<Out, Bits<32>>,
    /// What a beat adds to the remainder.
    of_data: XorMatrix<WIDEST>,
    /// What becomes of the remainder over a beat of zeros.
    of_remainder: XorMatrix<32>,
    /// What the previous cycle's beat adds to the remainder.
    addend: Reg<Padded>,
    has_addend: Reg<bool>,
    running: Reg<Padded>,
    is_fresh: Reg<bool>,
    unpadders: Vec<Unpadder>,
    unpadded: Signal<Local, Padded>,
}

inputs!([const N: usize] Crc32<N>: clock, reset, valid, beat);

impl<const N: usize> Crc32<N> {
    /// The CRC of gzip and Ethernet.
    pub fn ieee() -> Self {
        Self::new(0xedb8_8320)
    }

    /// CRC-32C, which Snappy and iSCSI use.
    pub fn castagnoli() -> Self {
        Self::new(0x82f6_3b78)
    }

    /// `polynomial` has the coefficient of x⁰ in its highest bit.
    fn new(polynomial: u32) -> Self {
        const { assert!(N <= MOST_LANES, "a beat has at most 64 bytes") };
        let forwards = |remainder: u32, bits: usize| {
            (0..bits)
                .fold(remainder, |remainder, _| (remainder >> 1) ^ (polynomial * (remainder & 1)))
        };
        let backwards = |remainder: u32, bits: usize| {
            (0..bits).fold(remainder, |remainder, _| {
                (remainder ^ (polynomial * (remainder >> 31))) << 1 | remainder >> 31
            })
        };
        let unpadder = |stage: u32| Unpadder {
            backwards: XorMatrix::new(32, |bit| backwards(1 << bit, 8 << stage)),
            ..Unpadder::default()
        };
        Self {
            of_data: XorMatrix::new(8 * N, |bit| forwards(1, 8 * N - bit)),
            of_remainder: XorMatrix::new(32, |bit| forwards(1 << bit, 8 * N)),
            unpadders: (0..=N.ilog2()).map(unpadder).collect(),
            ..Self::default()
        }
    }
}

impl<const N: usize> Latency for Crc32<N> {
    fn latency(&self) -> usize {
        2 + self.unpadders.len()
    }
}

#[hdl]
impl<const N: usize> Logic for Crc32<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.of_data.vector.next = bits_as::<Bits<WIDEST>>(self.beat.val().data);
        self.has_addend.d.next = self.valid.val();
        self.addend.d.next.is_final = self.beat.val().last;
        self.addend.d.next.remainder = self.of_data.product.val();
        self.addend.d.next.zeros = N.to_bits::<7>() - self.beat.val().count;

        self.of_remainder.vector.next = self.running.q.val().remainder;
        if self.is_fresh.q.val() {
            self.of_remainder.vector.next = !bits::<32>(0);
        }
        self.running.d.next.is_final = self.has_addend.q.val() && self.addend.q.val().is_final;
        self.running.d.next.zeros = self.addend.q.val().zeros;
        if self.has_addend.q.val() {
            self.running.d.next.remainder =
                self.of_remainder.product.val() ^ self.addend.q.val().remainder;
            self.is_fresh.d.next = self.addend.q.val().is_final;
        }
        if self.reset.val() {
            self.has_addend.d.next = false;
            self.running.d.next.is_final = false;
            self.is_fresh.d.next = true;
        }

        self.unpadded.next = self.running.q.val();
        for i in 0..self.unpadders.len() {
            self.unpadders[i].before.next = self.unpadded.val();
            self.unpadded.next = self.unpadders[i].after.val();
        }
        self.done.next = self.unpadded.val().is_final;
        self.sum.next = !self.unpadded.val().remainder;
    }
}
