//! One bank of a hash table: it looks a key up, and puts the key's position in its slot.
//!
//! A packet must not see the slots of earlier ones, and there is no time to clear them. So a flag for
//! each row says whether this packet has written it, and a row's first write empties its other slots.

use super::row_flags::RowFlags;
use super::{Search, TAG_BITS};
use crate::stream::prelude::*;

record! {
    /// A hash, without the bits that chose the bank.
    pub struct Key {
        pub row: Bits<9>,
        pub column: Bits<5>,
        /// Never zero, which marks an empty slot.
        pub tag: Bits<3>,
    }
}

record! {
    /// Where a key was last seen.
    pub struct Candidate {
        pub found: bool,
        pub position: Bits<16>,
    }
}

/// A tag above a position.
type Entry = Bits<18>;

record! {
    /// A lookup, while its row is being read.
    struct Access {
        key: Key,
        entry: Entry,
        /// This packet has written the row before.
        is_live: bool,
        /// The previous lookup had the same row, and its write has not reached the RAM yet.
        collides: bool,
    }
}

record! {
    /// What all the columns are told.
    struct ColumnControl {
        advances: bool,
        read_row: Bits<9>,
        writes: bool,
        access: Access,
    }
}

/// Two columns of a bank. Their two entries of `W` bits fill one word of a block RAM.
#[block]
#[derive(LogicBlock, Default)]
struct ColumnPair<const W: usize> {
    clock: Signal<In, Clock>,
    number: Signal<In, Bits<4>>,
    control: Signal<In, ColumnControl>,
    /// The entry that the access asked for a step ago, or zero if another pair has it.
    entry: Signal<Out, Entry>,
    position_mask: Setting<Entry>,
    slots: Ram<Lanes<Bits<W>, 2>, 2>,
    picked: Reg<Bits<W>>,
    access: Signal<Local, Access>,
    is_chosen: Signal<Local, bool>,
    enables: Signal<Local, Bits<2>>,
}

impl<const W: usize> ColumnPair<W> {
    /// All the pairs of one bank.
    fn all(search: Search) -> Vec<Self> {
        let position_mask = Setting::of(search.history() - 1);
        let pair = |_| Self { position_mask, slots: Ram::block(search.rows), ..Self::default() };
        (0..search.slots / search.banks / search.rows / 2).map(pair).collect()
    }
}

#[hdl]
impl<const W: usize> Logic for ColumnPair<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.entry.next = bit_cast::<18, W>(self.picked.q.val());
        self.access.next = self.control.val().access;
        self.slots.read.next = self.control.val().advances;
        self.slots.read_address.next = bit_cast::<16, 9>(self.control.val().read_row);
        self.slots.write.next = self.control.val().advances && self.control.val().writes;
        self.slots.write_address.next = bit_cast::<16, 9>(self.access.val().key.row);
        self.enables.next = 0.into();
        if self.control.val().advances {
            self.picked.d.next = 0.into();
        }
        for i in 0..2 {
            self.is_chosen.next = self.access.val().key.column
                == (bit_cast::<5, 4>(self.number.val()) << 1) | i.to_bits::<5>();
            self.enables.next = self
                .enables
                .val()
                .replace_bit(i, self.is_chosen.val() || !self.access.val().is_live);
            self.slots.write_data.next[i] =
                bit_cast::<W, 18>(self.access.val().entry & self.position_mask.val());
            if self.is_chosen.val() {
                self.slots.write_data.next[i] = bit_cast::<W, 18>(self.access.val().entry);
                if self.control.val().advances
                    && self.access.val().is_live
                    && !self.access.val().collides
                {
                    self.picked.d.next = self.slots.read_data.val()[i];
                }
            }
        }
        self.slots.write_enables.next = self.enables.val();
    }
}

/// Looks up a key at every step, and answers three steps later. A lookup finds nothing if the one
/// before it had another slot of the same row.
#[block]
#[derive(LogicBlock, Default)]
pub struct HashBank {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub advances: Signal<In, bool>,
    pub looks_up: Signal<In, bool>,
    pub key: Signal<In, Key>,
    pub position: Signal<In, Bits<16>>,
    /// This step is the packet's last.
    pub ends_packet: Signal<In, bool>,
    pub candidate: Signal<Out, Candidate>,
    position_bits: Setting<Bits<5>>,
    position_mask: Setting<Entry>,
    flags: RowFlags,
    /// A bank has only one of these two kinds. It takes the narrow kind if its entries fit, because
    /// some block RAMs have no parity bits.
    pairs: Vec<ColumnPair<18>>,
    narrow_pairs: Vec<ColumnPair<16>>,
    /// The latest lookup.
    access: Reg<Access>,
    /// That lookup was made in the last step, so its entry is written now.
    writes: Reg<bool>,
    /// The previous lookup's entry, if it had the same column. It stands in for the RAM's stale
    /// word.
    overtaken: Reg<Entry>,
    forwarded: Reg<Entry>,
    tag: Reg<Bits<3>>,
    answer: Reg<Candidate>,
    control: Signal<Local, ColumnControl>,
    entry: Signal<Local, Entry>,
}

impl HashBank {
    /// The steps from a lookup to its answer.
    pub const LATENCY: usize = 3;

    pub fn new(search: Search) -> Self {
        let is_narrow = search.history() << TAG_BITS <= 1 << 16;
        Self {
            position_bits: Setting::of(search.history().ilog2() as usize),
            position_mask: Setting::of(search.history() - 1),
            flags: RowFlags::new(search.rows),
            pairs: if is_narrow { Vec::new() } else { ColumnPair::all(search) },
            narrow_pairs: if is_narrow { ColumnPair::all(search) } else { Vec::new() },
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for HashBank {
    fn update(&mut self) {
        wire_up!(self);
        self.candidate.next = self.answer.q.val();
        self.flags.row.next = self.key.val().row;
        self.flags.sets.next = self.advances.val() && self.looks_up.val();
        self.flags.clears.next =
            self.reset.val() || (self.advances.val() && self.ends_packet.val());
        self.entry.next = self.forwarded.q.val();
        self.control.next.advances = self.advances.val();
        self.control.next.read_row = self.key.val().row;
        self.control.next.writes = self.writes.q.val();
        self.control.next.access = self.access.q.val();
        for i in 0..self.pairs.len() {
            self.pairs[i].number.next = i.to_bits();
            self.pairs[i].control.next = self.control.val();
            self.entry.next = self.entry.val() | self.pairs[i].entry.val();
        }
        for i in 0..self.narrow_pairs.len() {
            self.narrow_pairs[i].number.next = i.to_bits();
            self.narrow_pairs[i].control.next = self.control.val();
            self.entry.next = self.entry.val() | self.narrow_pairs[i].entry.val();
        }

        if self.advances.val() {
            self.writes.d.next = self.looks_up.val();
            if self.looks_up.val() {
                self.access.d.next.key = self.key.val();
                self.access.d.next.entry = bit_cast::<18, 16>(self.position.val())
                    | (bit_cast::<18, 3>(self.key.val().tag) << self.position_bits.val());
                self.access.d.next.is_live = self.flags.is_set.val();
                self.access.d.next.collides = self.key.val().row == self.access.q.val().key.row;
            }
            self.overtaken.d.next = 0.into();
            if self.key.val().column == self.access.q.val().key.column {
                self.overtaken.d.next = self.access.q.val().entry;
            }

            self.forwarded.d.next = 0.into();
            if self.access.q.val().is_live && self.access.q.val().collides {
                self.forwarded.d.next = self.overtaken.q.val();
            }
            self.tag.d.next = self.access.q.val().key.tag;

            self.answer.d.next.found =
                bit_cast::<3, 18>(self.entry.val() >> self.position_bits.val()) == self.tag.q.val();
            self.answer.d.next.position =
                bit_cast::<16, 18>(self.entry.val() & self.position_mask.val());
        }
        if self.reset.val() {
            self.writes.d.next = false;
        }
    }
}
