//! A hash table with a copy of the history: at every position it suggests where the next bytes
//! were last seen, and measures that match.
//!
//! Neither RAM is ever cleared. A stale slot could pass only if its position, in this packet, held
//! the hashed bytes; and then the slot would have been rewritten there. So stale slots, and unknown
//! ones, never change the output.

use super::super::{Search, TAPS};
use super::near::{Candidate, Run};
use crate::stream::prelude::*;

record! {
    /// What the matcher knows. Each number says how many steps ago the position in question entered.
    pub struct View {
        pub advances: bool,
        /// The bytes from position 8 on, the first lowest.
        pub hashed: Bits<64>,
        /// Position 10's byte and place, and position 11's place.
        pub byte: Bits<8>,
        pub place: Bits<16>,
        pub previous: Bits<16>,
        /// The packet's bytes before position 12, as far as a match may reach.
        pub reach: Bits<16>,
        /// The bytes from position 15 on.
        pub low: Bits<64>,
        pub high: Bits<64>,
        /// Which of the bytes from position 16 on are in its block.
        pub open: Bits<16>,
    }
}

/// A bank of the history's RAM: one byte of every row of the history, so that any row's worth can
/// be read at once.
#[block]
#[derive(LogicBlock, Default)]
struct Bank {
    clock: Signal<In, Clock>,
    position: Signal<In, Bits<4>>,
    phase: Signal<In, Bits<4>>,
    written_phase: Signal<In, Bits<4>>,
    row: Signal<In, Bits<16>>,
    row_after: Signal<In, Bits<16>>,
    written_row: Signal<In, Bits<16>>,
    byte: Signal<In, Bits<8>>,
    advances: Signal<In, bool>,
    data: Signal<Out, Bits<8>>,
    bytes: Ram<Bits<8>>,
}

#[hdl]
impl Logic for Bank {
    fn update(&mut self) {
        wire_up!(self);
        self.bytes.write.next =
            self.advances.val() && self.written_phase.val() == self.position.val();
        self.bytes.write_address.next = self.written_row.val();
        self.bytes.write_data.next = self.byte.val();
        self.bytes.read.next = self.advances.val();
        if self.position.val() < self.phase.val() {
            self.bytes.read_address.next = self.row_after.val();
        } else {
            self.bytes.read_address.next = self.row.val();
        }
        self.data.next = self.bytes.read_data.val();
    }
}

/// Looks up each position in a hash table, and measures the match at the place suggested.
#[block]
#[derive(LogicBlock, Default)]
pub struct Far {
    pub clock: Signal<In, Clock>,
    pub view: Signal<In, View>,
    /// For position 18.
    pub found: Signal<Out, Candidate>,
    taps: Setting<Bits<64>>,
    hashed: Setting<Bits<64>>,
    least: Setting<Bits<5>>,
    near: Setting<Bits<16>>,
    slot_mask: Setting<Bits<16>>,
    mask: Setting<Bits<16>>,
    is_wide: Setting<bool>,
    row_bits: Setting<Bits<3>>,
    table: Ram<Bits<16>>,
    banks: Vec<Bank>,
    run: Run,
    hash: Reg<Bits<16>>,
    written_hash: Reg<Bits<16>>,
    candidate: Reg<Bits<16>>,
    offset: Reg<Bits<16>>,
    row: Reg<Bits<16>>,
    row_after: Reg<Bits<16>>,
    collides: Reg<bool>,
    was_colliding: Reg<bool>,
    is_sound: Reg<bool>,
    phase: Reg<Bits<4>>,
    read_phase: Reg<Bits<4>>,
    fetched_phase: Reg<Bits<4>>,
    low: Reg<Bits<64>>,
    high: Reg<Bits<64>>,
    turned_low: Reg<Bits<64>>,
    turned_high: Reg<Bits<64>>,
    equal: Reg<Bits<16>>,
    length: Reg<Bits<5>>,
    /// The offset and whether it may be used, from position 13 to 17.
    offsets: Vec<Reg<Bits<15>>>,
    is_usable: Vec<Reg<bool>>,
    result: Reg<Candidate>,
    mixed: Signal<Local, Bits<64>>,
    first: Signal<Local, Bits<64>>,
    second: Signal<Local, Bits<64>>,
    spare: Signal<Local, Bits<64>>,
    byte: Signal<Local, Bits<8>>,
    same: Signal<Local, Bits<16>>,
}

impl Far {
    pub fn new(search: Search, (hashed, slots): (usize, usize)) -> Self {
        let bank = |_| Bank { bytes: Ram::new(search.history / search.width), ..Bank::default() };
        Self {
            taps: Setting::new(TAPS.into()),
            hashed: Setting::new((u64::MAX >> (64 - 8 * hashed)).into()),
            least: Setting::of(hashed),
            near: Setting::of(search.near),
            slot_mask: Setting::of(slots - 1),
            mask: Setting::of(search.history - 1),
            is_wide: Setting::new(search.width == 16),
            row_bits: Setting::of(search.width.ilog2() as usize),
            table: Ram::new(slots),
            banks: (0..search.width).map(bank).collect(),
            offsets: many(5),
            is_usable: many(5),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Far {
    fn update(&mut self) {
        wire_up!(self);
        self.mixed.next = 0.into();
        for i in 0..64 {
            if self.taps.val().get_bit(i) {
                self.mixed.next = self.mixed.val()
                    ^ (((self.view.val().hashed & self.hashed.val()) << 7) >> i.to_bits::<6>());
            }
        }
        self.table.read.next = self.view.val().advances;
        self.table.read_address.next = self.hash.q.val();
        self.table.write.next = self.view.val().advances;
        self.table.write_address.next = self.written_hash.q.val();
        self.table.write_data.next = self.view.val().place;
        for i in 0..self.banks.len() {
            self.banks[i].position.next = i.to_bits();
            self.banks[i].phase.next = self.phase.q.val();
            self.banks[i].row.next = self.row.q.val();
            self.banks[i].row_after.next = self.row_after.q.val();
            self.banks[i].written_phase.next =
                bit_cast::<4, _>(self.view.val().place) & !(bits::<4>(15) << self.row_bits.val());
            self.banks[i].written_row.next = self.view.val().place >> self.row_bits.val();
            self.banks[i].byte.next = self.view.val().byte;
            self.banks[i].advances.next = self.view.val().advances;
        }
        self.first.next = 0.into();
        self.second.next = 0.into();
        for i in 0..8 {
            self.byte.next = self.banks[i].data.val();
            self.first.next =
                self.first.val() | (bit_cast::<64, _>(self.byte.val()) << (8 * i).to_bits::<6>());
        }
        for i in 8..self.banks.len() {
            self.byte.next = self.banks[i].data.val();
            self.second.next = self.second.val()
                | (bit_cast::<64, _>(self.byte.val()) << (8 * i - 64).to_bits::<6>());
        }
        if self.view.val().advances {
            if self.read_phase.q.val().get_bit(3) {
                self.low.d.next = self.second.val();
            } else {
                self.low.d.next = self.first.val();
            }
            if self.read_phase.q.val().get_bit(3) || !self.is_wide.val() {
                self.high.d.next = self.first.val();
            } else {
                self.high.d.next = self.second.val();
            }
        }
        self.first.next = self.low.q.val();
        self.second.next = self.high.q.val();
        for i in 0..3 {
            if self.fetched_phase.q.val().get_bit(i) {
                self.spare.next = (self.first.val() >> (bits::<8>(8) << i.to_bits::<2>()))
                    | (self.second.val() << (bits::<8>(64) - (bits::<8>(8) << i.to_bits::<2>())));
                self.second.next = (self.second.val() >> (bits::<8>(8) << i.to_bits::<2>()))
                    | (self.first.val() << (bits::<8>(64) - (bits::<8>(8) << i.to_bits::<2>())));
                self.first.next = self.spare.val();
            } else {
                self.spare.next = self.first.val();
            }
        }
        self.same.next = 0.into();
        for i in 0..8 {
            self.same.next = self.same.val().replace_bit(
                i,
                !(self.turned_low.q.val() ^ self.view.val().low).get_bits::<8>(8 * i).any(),
            );
            self.same.next = self.same.val().replace_bit(
                i + 8,
                !(self.turned_high.q.val() ^ self.view.val().high).get_bits::<8>(8 * i).any(),
            );
        }
        self.run.equal.next = self.equal.q.val() & self.view.val().open;
        self.found.next = self.result.q.val();

        if self.view.val().advances {
            self.hash.d.next = bit_cast::<16, _>(self.mixed.val()) & self.slot_mask.val();
            self.written_hash.d.next = self.hash.q.val();
            // The slot is being written for the byte before, a match that the CAM finds.
            self.collides.d.next = self.hash.q.val() == self.written_hash.q.val();
            self.candidate.d.next = self.table.read_data.val() & self.mask.val();
            self.was_colliding.d.next = self.collides.q.val();
            self.offset.d.next =
                (self.view.val().previous + !self.candidate.q.val()) & self.mask.val();
            self.is_sound.d.next = !self.was_colliding.q.val();
            self.row.d.next = self.candidate.q.val() >> self.row_bits.val();
            self.row_after.d.next = (self.candidate.q.val() >> self.row_bits.val()) + 1;
            self.phase.d.next =
                bit_cast::<4, _>(self.candidate.q.val()) & !(bits::<4>(15) << self.row_bits.val());
            self.read_phase.d.next = self.phase.q.val();
            self.fetched_phase.d.next = self.read_phase.q.val();
            self.turned_low.d.next = self.first.val();
            self.turned_high.d.next = self.second.val();
            self.equal.d.next = self.same.val();
            self.length.d.next = self.run.length.val();
            self.offsets[0].d.next = bit_cast::<15, _>(self.offset.q.val());
            self.is_usable[0].d.next = self.is_sound.q.val()
                && self.offset.q.val() >= self.near.val()
                && self.offset.q.val() < self.view.val().reach;
            for i in 1..self.offsets.len() {
                self.offsets[i].d.next = self.offsets[i - 1].q.val();
                self.is_usable[i].d.next = self.is_usable[i - 1].q.val();
            }
            self.result.d.next.offset = self.offsets[4].q.val();
            // As an `if`, this also turns an unknown into no match when Verilog is simulated.
            if self.is_usable[4].q.val() && self.length.q.val() >= self.least.val() {
                self.result.d.next.length = self.length.q.val();
            } else {
                self.result.d.next.length = 0.into();
            }
        }
    }
}
