//! Two banks of counts: one block's symbols are counted while the builder reads the other's.

use crate::stream::prelude::*;

record! {
    pub struct Counted {
        pub valid: bool,
        pub symbol: Bits<9>,
        pub bank: bool,
    }
}

record! {
    /// The builder's use of the banks that it owns. It zeroes the count that it read a cycle before.
    pub struct Visit {
        pub owns: Bits<2>,
        pub symbol: Bits<9>,
        pub zeroes: bool,
    }
}

/// Counts the symbols of one block while the counts of the block before are read.
#[block]
#[derive(LogicBlock, Default)]
pub struct Histogram {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub counted: Signal<In, Counted>,
    pub visit: Signal<In, Visit>,
    /// Two cycles after its visit.
    pub count: Signal<Out, Bits<14>>,
    first: Ram<Bits<14>>,
    second: Ram<Bits<14>>,
    read: Reg<Counted>,
    adding: Reg<Counted>,
    visited: Reg<Visit>,
    stored: Reg<Bits<14>>,
    visited_count: Reg<Bits<14>>,
    newest: Reg<Bits<14>>,
    older: Reg<Bits<14>>,
    /// The count is one of the last two, which the RAM was too early for.
    is_newest: Reg<bool>,
    is_older: Reg<bool>,
    will_be_older: Reg<bool>,
    sum: Signal<Local, Bits<14>>,
}

impl Histogram {
    pub fn new() -> Self {
        Self { first: Ram::new(512), second: Ram::new(512), ..Self::default() }
    }
}

#[hdl]
impl Logic for Histogram {
    fn update(&mut self) {
        wire_up!(self);
        self.first.read.next = true;
        self.second.read.next = true;
        if self.visit.val().owns.get_bit(0) {
            self.first.read_address.next = bit_cast::<16, _>(self.visit.val().symbol);
        } else {
            self.first.read_address.next = bit_cast::<16, _>(self.counted.val().symbol);
        }
        if self.visit.val().owns.get_bit(1) {
            self.second.read_address.next = bit_cast::<16, _>(self.visit.val().symbol);
        } else {
            self.second.read_address.next = bit_cast::<16, _>(self.counted.val().symbol);
        }
        self.read.d.next = self.counted.val();
        self.adding.d.next = self.read.q.val();
        self.visited.d.next = self.visit.val();
        if self.read.q.val().bank {
            self.stored.d.next = self.second.read_data.val();
        } else {
            self.stored.d.next = self.first.read_data.val();
        }
        if self.visited.q.val().owns.get_bit(1) {
            self.visited_count.d.next = self.second.read_data.val();
        } else {
            self.visited_count.d.next = self.first.read_data.val();
        }
        self.count.next = self.visited_count.q.val();

        self.will_be_older.d.next = self.adding.q.val().valid
            && self.adding.q.val().symbol == self.counted.val().symbol
            && self.adding.q.val().bank == self.counted.val().bank;
        self.is_older.d.next = self.will_be_older.q.val();
        self.is_newest.d.next = self.adding.q.val().valid
            && self.adding.q.val().symbol == self.read.q.val().symbol
            && self.adding.q.val().bank == self.read.q.val().bank;
        if self.is_newest.q.val() {
            self.sum.next = self.newest.q.val();
        } else if self.is_older.q.val() {
            self.sum.next = self.older.q.val();
        } else {
            self.sum.next = self.stored.q.val();
        }
        self.sum.next = self.sum.val() + 1;
        self.newest.d.next = self.sum.val();
        self.older.d.next = self.newest.q.val();
        if self.visited.q.val().owns.get_bit(0) {
            self.first.write.next = self.visited.q.val().zeroes;
        } else {
            self.first.write.next = self.adding.q.val().valid && !self.adding.q.val().bank;
        }
        if self.visited.q.val().owns.get_bit(0) {
            self.first.write_address.next = bit_cast::<16, _>(self.visited.q.val().symbol);
        } else {
            self.first.write_address.next = bit_cast::<16, _>(self.adding.q.val().symbol);
        }
        if self.visited.q.val().owns.get_bit(0) {
            self.first.write_data.next = 0.into();
        } else {
            self.first.write_data.next = self.sum.val();
        }
        if self.visited.q.val().owns.get_bit(1) {
            self.second.write.next = self.visited.q.val().zeroes;
        } else {
            self.second.write.next = self.adding.q.val().valid && self.adding.q.val().bank;
        }
        if self.visited.q.val().owns.get_bit(1) {
            self.second.write_address.next = bit_cast::<16, _>(self.visited.q.val().symbol);
        } else {
            self.second.write_address.next = bit_cast::<16, _>(self.adding.q.val().symbol);
        }
        if self.visited.q.val().owns.get_bit(1) {
            self.second.write_data.next = 0.into();
        } else {
            self.second.write_data.next = self.sum.val();
        }
        if self.reset.val() {
            self.read.d.next.valid = false;
            self.adding.d.next.valid = false;
        }
    }
}
