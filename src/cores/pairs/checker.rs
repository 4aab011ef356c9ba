//! Checks each pointer before it enters a decoding line, where nothing could stop it: a few
//! crafted pairs can name a string of 2³⁸³⁹ bytes. It keeps the length of each cell's string.

use super::BYTES;
use super::item::{Item, Slot};
use crate::stream::prelude::*;

states! {
    /// Where a pointer's length is found. The last two pairs may not have reached the RAM.
    enum Place { Byte, Stored, Newest, Older, Nowhere }
}

record! {
    struct Lookup<const P: usize> {
        item: Item<P>,
        place: Place,
        /// The pointer is the second of a pair that is to be learnt.
        completes: bool,
    }
}

/// Fails a packet at a pointer to an empty cell, or to a string longer than a block. Marks the first
/// pointer of each pair to be learnt. A flush starts a new dictionary.
///
/// Lengths are kept less one, so the top bit says that a string is too long.
#[block]
#[derive(LogicBlock, Default)]
pub struct PointerChecker<const P: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Item<P>>,
    pub source: Source<Item<P>>,
    bytes: Setting<Bits<P>>,
    /// The first pointer beyond the cells.
    limit: Setting<Bits<P>>,
    /// Each cell's length. The address is the pointer modulo the depth, which keeps the cells
    /// apart.
    lengths: Ram<Bits<13>>,
    /// The first pointer that has no pair yet, and the two before it.
    unlearnt: Reg<Bits<P>>,
    newest_pointer: Reg<Bits<P>>,
    older_pointer: Reg<Bits<P>>,
    is_second: Reg<bool>,
    asked: Reg<Lookup<P>>,
    answered: Reg<Lookup<P>>,
    stored: Reg<Bits<13>>,
    first: Reg<Bits<13>>,
    newest: Reg<Bits<13>>,
    older: Reg<Bits<13>>,
    written: Reg<Bits<P>>,
    writes: Reg<bool>,
    failed: Reg<bool>,
    length: Signal<Local, Bits<13>>,
    drops: Signal<Local, bool>,
}

stage!([const P: usize] PointerChecker<P>: Item<P> => Item<P>);

impl<const P: usize> PointerChecker<P> {
    pub fn new(cells: usize) -> Self {
        Self {
            bytes: Setting::of(BYTES),
            limit: Setting::of(BYTES + cells),
            lengths: Ram::new(cells),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const P: usize> Logic for PointerChecker<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.lengths.read.next = self.source.ready.val();
        self.lengths.read_address.next = bit_cast::<16, _>(self.sink.beat.val().pointer);
        if self.source.ready.val() {
            self.asked.d.next.item = self.sink.beat.val();
            self.asked.d.next.completes = self.is_second.q.val();
            if !(self.sink.beat.val().pointer >> 8).any() {
                self.asked.d.next.place = Place::Byte;
            } else if self.sink.beat.val().pointer >= self.unlearnt.q.val() {
                self.asked.d.next.place = Place::Nowhere;
            } else if self.sink.beat.val().pointer == self.newest_pointer.q.val() {
                self.asked.d.next.place = Place::Newest;
            } else if self.sink.beat.val().pointer == self.older_pointer.q.val() {
                self.asked.d.next.place = Place::Older;
            } else {
                self.asked.d.next.place = Place::Stored;
            }
            if !self.sink.valid.val() {
                self.asked.d.next.item.slot = Slot::Nil;
            } else if self.sink.beat.val().slot == Slot::Flush {
                self.unlearnt.d.next = self.bytes.val();
                self.is_second.d.next = false;
            } else if self.is_second.q.val() {
                self.asked.d.next.item.mark = false;
                self.unlearnt.d.next = self.unlearnt.q.val() + 1;
                self.newest_pointer.d.next = self.unlearnt.q.val();
                self.older_pointer.d.next = self.newest_pointer.q.val();
                self.is_second.d.next = false;
            } else {
                self.asked.d.next.item.mark = self.unlearnt.q.val() != self.limit.val();
                self.is_second.d.next = self.unlearnt.q.val() != self.limit.val();
            }
            self.answered.d.next = self.asked.q.val();
            self.stored.d.next = self.lengths.read_data.val();
        }

        if self.answered.q.val().place == Place::Stored {
            self.length.next = self.stored.q.val();
        } else if self.answered.q.val().place == Place::Newest {
            self.length.next = self.newest.q.val();
        } else if self.answered.q.val().place == Place::Older {
            self.length.next = self.older.q.val();
        } else {
            self.length.next = 0.into();
        }
        self.drops.next = self.answered.q.val().item.slot != Slot::Flush
            && (self.failed.q.val()
                || self.answered.q.val().place == Place::Nowhere
                || self.length.val().get_bit(12));
        self.source.valid.next = self.answered.q.val().item.slot != Slot::Nil && !self.drops.val();
        self.source.beat.next = self.answered.q.val().item;
        if self.answered.q.val().item.slot == Slot::Flush {
            self.source.beat.next.pointer = bits::<P>(0)
                + (self.answered.q.val().item.pointer.get_bit(0) || self.failed.q.val());
        }

        self.lengths.write.next = self.writes.q.val();
        self.lengths.write_address.next = bit_cast::<16, _>(self.written.q.val());
        self.lengths.write_data.next = self.newest.q.val();
        self.writes.d.next = false;
        if self.writes.q.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        if self.source.ready.val() && self.answered.q.val().item.slot == Slot::Flush {
            self.written.d.next = self.bytes.val();
            self.failed.d.next = false;
        } else if self.source.ready.val() && self.answered.q.val().item.slot != Slot::Nil {
            self.failed.d.next = self.drops.val();
            self.first.d.next = self.length.val() + 1;
            if self.answered.q.val().completes {
                self.newest.d.next = self.first.q.val() + self.length.val();
                self.older.d.next = self.newest.q.val();
                self.writes.d.next = true;
            }
        }

        if self.reset.val() {
            self.unlearnt.d.next = self.bytes.val();
            self.newest_pointer.d.next = 0.into();
            self.written.d.next = self.bytes.val();
            self.is_second.d.next = false;
            self.asked.d.next.item.slot = Slot::Nil;
            self.answered.d.next.item.slot = Slot::Nil;
            self.writes.d.next = false;
            self.failed.d.next = false;
        }
        if self.reset.val() {
            self.older_pointer.d.next = 0.into();
        }
    }
}
