//! One bank of a hash table: it looks a key up, and puts the key's position in its slot.
//!
//! A packet must not see the slots of earlier ones, and there is no time to clear them. So a flag for
//! each row says whether this packet has written it, and a row's first write empties its other slots.

use super::{Search, TAG_BITS};
use crate::stream::prelude::*;

/// The flags in a word of their RAM.
const FLAGS: usize = 16;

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

/// A flag for each of up to 512 rows, all of which are cleared in one cycle.
#[block]
#[derive(LogicBlock, Default)]
struct RowFlags {
    clock: Signal<In, Clock>,
    row: Signal<In, Bits<9>>,
    is_set: Signal<Out, bool>,
    sets: Signal<In, bool>,
    clears: Signal<In, bool>,
    words: Ram<Bits<FLAGS>>,
    /// For each word, whether it has been written since the last clearing.
    is_live: Reg<Bits<32>>,
    live_mask: Setting<Bits<32>>,
    word_is_live: Signal<Local, bool>,
    word: Signal<Local, Bits<FLAGS>>,
}

#[hdl]
impl Logic for RowFlags {
    fn update(&mut self) {
        wire_up!(self);
        self.words.read.next = true;
        self.words.read_address.next = bit_cast::<16, 9>(self.row.val() >> 4);
        self.word_is_live.next =
            (self.is_live.q.val() >> self.row.val().get_bits::<5>(4)).get_bit(0);
        self.is_set.next = self.word_is_live.val()
            && (self.words.read_data.val() >> self.row.val().get_bits::<4>(0)).get_bit(0);

        self.word.next = 0.into();
        if self.word_is_live.val() {
            self.word.next = self.words.read_data.val();
        }
        self.words.write.next = self.sets.val();
        self.words.write_address.next = bit_cast::<16, 9>(self.row.val() >> 4);
        self.words.write_data.next =
            self.word.val() | (bits::<FLAGS>(1) << self.row.val().get_bits::<4>(0));
        if self.clears.val() {
            self.is_live.d.next = 0.into();
        } else if self.sets.val() {
            self.is_live.d.next = (self.is_live.q.val()
                | (bits::<32>(1) << self.row.val().get_bits::<5>(4)))
                & self.live_mask.val();
        }
    }
}

record! {
    /// A lookup, while its row is being read.
    struct Access {
        key: Key,
        entry: Entry,
        /// This packet has written the row before.
        is_live: bool,
        /// The lookup before had the same row, whose write has not landed.
        collides: bool,
    }
}

/// Two columns of a bank, which fill the word of a block RAM.
#[block]
#[derive(LogicBlock, Default)]
struct ColumnPair {
    clock: Signal<In, Clock>,
    advances: Signal<In, bool>,
    number: Signal<In, Bits<4>>,
    read_row: Signal<In, Bits<9>>,
    writes: Signal<In, bool>,
    access: Signal<In, Access>,
    /// The entry that `access` asked for a step ago, or zero if another pair has it.
    entry: Signal<Out, Entry>,
    position_mask: Setting<Entry>,
    /// Lets synthesis leave out the bits that a small history does not need.
    entry_mask: Setting<Entry>,
    slots: Ram<Lanes<Entry, 2>, 2>,
    picked: Reg<Entry>,
    is_chosen: Signal<Local, bool>,
    enables: Signal<Local, Bits<2>>,
}

#[hdl]
impl Logic for ColumnPair {
    fn update(&mut self) {
        wire_up!(self);
        self.entry.next = self.picked.q.val();
        self.slots.read.next = self.advances.val();
        self.slots.read_address.next = bit_cast::<16, 9>(self.read_row.val());
        self.slots.write.next = self.advances.val() && self.writes.val();
        self.slots.write_address.next = bit_cast::<16, 9>(self.access.val().key.row);
        self.enables.next = 0.into();
        if self.advances.val() {
            self.picked.d.next = 0.into();
        }
        for i in 0..2 {
            self.is_chosen.next = self.access.val().key.column
                == (bit_cast::<5, 4>(self.number.val()) << 1) | i.to_bits::<5>();
            self.enables.next = self
                .enables
                .val()
                .replace_bit(i, self.is_chosen.val() || !self.access.val().is_live);
            self.slots.write_data.next[i] = self.access.val().entry & self.position_mask.val();
            if self.is_chosen.val() {
                self.slots.write_data.next[i] = self.access.val().entry & self.entry_mask.val();
                if self.advances.val() && self.access.val().is_live && !self.access.val().collides {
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
    pairs: Vec<ColumnPair>,
    /// The latest lookup, and whether it was made in the last step.
    access: Reg<Access>,
    writes: Reg<bool>,
    /// What the lookup before it wrote, if that was to the same slot.
    overtaken: Reg<Entry>,
    forwarded: Reg<Entry>,
    tag: Reg<Bits<3>>,
    answer: Reg<Candidate>,
    entry: Signal<Local, Entry>,
}

impl HashBank {
    /// The steps from a lookup to its answer.
    pub const LATENCY: usize = 3;

    pub fn new(search: Search) -> Self {
        let (position_mask, words) = (Setting::of(search.history() - 1), search.rows / FLAGS);
        let pair = |_| ColumnPair {
            position_mask,
            entry_mask: Setting::of((search.history() << TAG_BITS) - 1),
            slots: Ram::block(search.rows),
            ..ColumnPair::default()
        };
        Self {
            position_bits: Setting::of(search.history().ilog2() as usize),
            position_mask,
            flags: RowFlags {
                words: Ram::lut(words),
                live_mask: Setting::of((1 << words) - 1),
                ..RowFlags::default()
            },
            pairs: (0..search.slots / search.banks / search.rows / 2).map(pair).collect(),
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
        for i in 0..self.pairs.len() {
            self.pairs[i].advances.next = self.advances.val();
            self.pairs[i].number.next = i.to_bits();
            self.pairs[i].read_row.next = self.key.val().row;
            self.pairs[i].writes.next = self.writes.q.val();
            self.pairs[i].access.next = self.access.q.val();
            self.entry.next = self.entry.val() | self.pairs[i].entry.val();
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
