//! The best match at every position. All of it moves one step for each slot that enters.

use super::super::Search;
use super::far::{Far, View};
use super::gauge::Slot;
use super::near::{Candidate, Longer, Near};
use crate::stream::prelude::*;

record! {
    pub struct Position {
        pub slot: Slot,
        pub best: Candidate,
    }
}

/// Finds the longest match at each position, in the CAM and the hash tables. Gives a beat for each
/// that it takes, about an earlier slot. It cannot be stalled.
#[block]
#[derive(LogicBlock, Default)]
pub struct Matcher {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Slot>,
    pub source: Source<Position>,
    nothing: Setting<Slot>,
    widest: Setting<Bits<16>>,
    mask: Setting<Bits<16>>,
    farthest: Setting<Bits<16>>,
    incoming: Reg<Slot>,
    advances: Reg<bool>,
    /// The slot that entered so many steps ago.
    ahead: Vec<Reg<Slot>>,
    place: Reg<Bits<16>>,
    previous: Reg<Bits<16>>,
    reach: Reg<Bits<16>>,
    open: Reg<Bits<16>>,
    near: Near,
    far: Far,
    /// Only the highest effort has a second table.
    other: Vec<Far>,
    of_tables: Longer,
    waiting: Vec<Reg<Candidate>>,
    of_all: Longer,
    view: Signal<Local, View>,
    slot: Signal<Local, Slot>,
    is_open: Signal<Local, bool>,
    opened: Signal<Local, Bits<16>>,
}

stage!(Matcher: Slot => Position);

impl Matcher {
    pub fn new(search: Search) -> Self {
        let levels = search.near.ilog2() as usize;
        Self {
            widest: Setting::of((1 << search.width) - 1),
            mask: Setting::of(search.history - 1),
            farthest: Setting::of(search.reach()),
            ahead: many(19 + levels),
            near: Near::new(search.near),
            far: Far::new(search, search.tables[0]),
            other: search.tables[1..].iter().map(|table| Far::new(search, *table)).collect(),
            waiting: many(levels - 2),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Matcher {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.incoming.d.next = self.sink.beat.val();
        self.advances.d.next = self.sink.valid.val();
        self.source.valid.next = self.advances.q.val();
        self.source.beat.next.slot = self.ahead[self.ahead.len() - 1].q.val();
        self.source.beat.next.best = self.of_all.longer.val();

        self.view.next.hashed = 0.into();
        self.view.next.low = 0.into();
        self.view.next.high = 0.into();
        for i in 0..8 {
            self.slot.next = self.ahead[8 - i].q.val();
            self.view.next.hashed = self.view.val().hashed
                | (bit_cast::<64, _>(self.slot.val().byte) << (8 * i).to_bits::<6>());
            self.slot.next = self.ahead[15 - i].q.val();
            self.view.next.low = self.view.val().low
                | (bit_cast::<64, _>(self.slot.val().byte) << (8 * i).to_bits::<6>());
            self.slot.next = self.ahead[7 - i].q.val();
            self.view.next.high = self.view.val().high
                | (bit_cast::<64, _>(self.slot.val().byte) << (8 * i).to_bits::<6>());
        }
        self.opened.next = 0.into();
        self.is_open.next = true;
        for i in 0..16 {
            self.opened.next = self.opened.val().replace_bit(i, self.is_open.val());
            self.slot.next = self.ahead[15 - i].q.val();
            self.is_open.next = self.is_open.val() && !self.slot.val().closes;
        }
        self.view.next.advances = self.advances.q.val();
        self.view.next.byte = self.ahead[10].q.val().byte;
        self.view.next.place = self.place.q.val();
        self.view.next.previous = self.previous.q.val();
        self.view.next.reach = self.reach.q.val();
        self.view.next.open = self.open.q.val();

        self.near.entering.next.symbol = self.ahead[0].q.val().byte;
        self.near.entering.next.is_filled = self.ahead[0].q.val().has_byte;
        self.near.open.next = self.open.q.val();
        self.near.advances.next = self.advances.q.val();
        self.near.clears.next = !self.ahead[0].q.val().has_byte;
        self.far.view.next = self.view.val();
        self.of_tables.near.next = self.far.found.val();
        self.of_tables.far.next = self.far.found.val();
        for i in 0..self.other.len() {
            self.other[i].view.next = self.view.val();
            self.of_tables.far.next = self.other[i].found.val();
        }
        self.of_tables.advances.next = self.advances.q.val();
        self.of_all.near.next = self.near.best.val();
        self.of_all.far.next = self.waiting[self.waiting.len() - 1].q.val();
        self.of_all.advances.next = self.advances.q.val();

        if self.advances.q.val() {
            self.ahead[0].d.next = self.incoming.q.val();
            for i in 1..self.ahead.len() {
                self.ahead[i].d.next = self.ahead[i - 1].q.val();
            }
            self.waiting[0].d.next = self.of_tables.longer.val();
            for i in 1..self.waiting.len() {
                self.waiting[i].d.next = self.waiting[i - 1].q.val();
            }
            self.place.d.next = (self.place.q.val() + 1) & self.mask.val();
            self.previous.d.next = self.place.q.val();
            if !self.ahead[12].q.val().has_byte {
                self.reach.d.next = 0.into();
            } else if self.reach.q.val() == self.farthest.val() {
                self.reach.d.next = self.reach.q.val();
            } else {
                self.reach.d.next = (self.reach.q.val() + 1) & self.mask.val();
            }
            self.open.d.next = self.opened.val() & self.widest.val();
        }
        if self.reset.val() {
            self.advances.d.next = false;
            self.place.d.next = 0.into();
            self.reach.d.next = 0.into();
            for i in 0..self.ahead.len() {
                self.ahead[i].d.next = self.nothing.val();
            }
        }
    }
}
