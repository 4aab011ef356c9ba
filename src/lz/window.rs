//! A ring of bytes, split into banks so that a whole row's worth can be read or written anywhere.
//!
//! ```text
//!          bank 0  1  2  3
//! row r          .  .  a  b      "abcd" at position 4 r + 2:
//! row r + 1      c  d  .  .      the banks below the position's take the next row
//! ```

use crate::stream::prelude::*;

/// A ring in banks that are `G` bytes wide, and `T` bytes wide together. Its ports are in the order
/// of the banks: the byte at position `p` is in lane `p` modulo `T`.
#[block]
#[derive(LogicBlock, Default)]
pub struct BankedWindow<const G: usize, const T: usize> {
    pub clock: Signal<In, Clock>,
    pub write_position: Signal<In, Bits<16>>,
    /// The lanes to write, in whole banks.
    pub write_lanes: Signal<In, Bits<T>>,
    pub write_data: Signal<In, Bytes<T>>,
    pub read: Signal<In, bool>,
    pub read_position: Signal<In, Bits<16>>,
    /// A cycle later from block RAM, and at once from LUTs.
    pub read_data: Signal<Out, Bytes<T>>,
    row_shift: Setting<Bits<3>>,
    banks: Vec<Ram<Bytes<G>>>,
    write_row: Signal<Local, Bits<16>>,
    read_row: Signal<Local, Bits<16>>,
}

inputs!([const G: usize, const T: usize] BankedWindow<G, T>:
    clock, write_position, write_lanes, write_data, read, read_position);

impl<const G: usize, const T: usize> BankedWindow<G, T> {
    /// A ring of `bytes`, a power of two, in block RAM.
    pub fn in_blocks(bytes: usize) -> Self {
        Self::of(|| Ram::block(bytes / T))
    }

    /// A ring of `bytes`, a power of two, in LUTs.
    pub fn in_luts(bytes: usize) -> Self {
        Self::of(|| Ram::lut(bytes / T))
    }

    fn of(bank: impl FnMut() -> Ram<Bytes<G>>) -> Self {
        let banks = std::iter::repeat_with(bank).take(T / G).collect();
        Self { row_shift: Setting::of(T.ilog2() as usize), banks, ..Self::default() }
    }
}

#[hdl]
impl<const G: usize, const T: usize> Logic for BankedWindow<G, T> {
    fn update(&mut self) {
        wire_up!(self);
        self.write_row.next = self.write_position.val() >> self.row_shift.val();
        self.read_row.next = self.read_position.val() >> self.row_shift.val();
        for b in 0..self.banks.len() {
            self.banks[b].write.next = self.write_lanes.val().get_bit(b * G);
            self.banks[b].write_address.next = self.write_row.val();
            if self.write_position.val() & (T - 1).to_bits::<16>() >= (b * G + G).to_bits::<16>() {
                self.banks[b].write_address.next = self.write_row.val() + 1;
            }
            self.banks[b].read.next = self.read.val();
            self.banks[b].read_address.next = self.read_row.val();
            if self.read_position.val() & (T - 1).to_bits::<16>() >= (b * G + G).to_bits::<16>() {
                self.banks[b].read_address.next = self.read_row.val() + 1;
            }
            for i in 0..G {
                self.banks[b].write_data.next[i] = self.write_data.val()[b * G + i];
                self.read_data.next[b * G + i] = self.banks[b].read_data.val()[i];
            }
        }
    }
}
