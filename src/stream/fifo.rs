//! A first-in, first-out queue in one block RAM: a beat a cycle, two cycles from in to out.

use systole_hdl::{AnyWidth, Payload};

use super::SkidBuffer;
use super::prelude::*;

/// A first-in, first-out queue in one block RAM.
#[block]
#[derive(LogicBlock, Default)]
pub struct Fifo<T: Synth> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The reset.
    pub reset: Signal<In, bool>,
    /// What enters.
    pub sink: Sink<T>,
    /// What leaves.
    pub source: Source<T>,
    /// The depth less one.
    last: Setting<Bits<16>>,
    words: Ram<T>,
    head: Reg<Bits<16>>,
    tail: Reg<Bits<16>>,
    count: Reg<Bits<16>>,
    /// One word stays free, so the word being read is never the one being written.
    has_room: Reg<bool>,
    has_word: Reg<bool>,
    /// Whether the RAM's read register holds a beat.
    showing: Reg<bool>,
    pushes: Signal<Local, bool>,
    pops: Signal<Local, bool>,
    any_width: AnyWidth<T, Fifo<Payload>>,
}

stage!([T: Value] Fifo<T>: T => T);

impl<T: Synth> Fifo<T> {
    /// Holds `beats`, rounded up to a power of two.
    pub fn new(beats: usize) -> Self {
        let depth = beats.max(4).next_power_of_two();
        let any_width = AnyWidth::new(move || Fifo::new(depth));
        Self { last: Setting::of(depth - 1), words: Ram::new(depth), any_width, ..Self::default() }
    }
}

#[hdl]
impl<T: Synth> Logic for Fifo<T> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.has_room.q.val();
        self.source.valid.next = self.showing.q.val();
        self.source.beat.next = self.words.read_data.val();
        self.pushes.next = self.sink.valid.val() && self.has_room.q.val();
        self.pops.next =
            self.has_word.q.val() && (self.source.ready.val() || !self.showing.q.val());

        // The free word takes whatever is offered, which keeps `valid` away from the RAM.
        self.words.write.next = true;
        self.words.write_address.next = self.tail.q.val();
        self.words.write_data.next = self.sink.beat.val();
        self.words.read.next = self.pops.val();
        self.words.read_address.next = self.head.q.val();
        if self.source.ready.val() || !self.showing.q.val() {
            self.showing.d.next = self.has_word.q.val();
        }
        if self.pushes.val() {
            self.tail.d.next = (self.tail.q.val() + 1) & self.last.val();
        }
        if self.pops.val() {
            self.head.d.next = (self.head.q.val() + 1) & self.last.val();
        }
        if self.pushes.val() && !self.pops.val() {
            self.count.d.next = (self.count.q.val() + 1) & self.last.val();
            self.has_room.d.next = self.count.q.val() != self.last.val() - 1;
            self.has_word.d.next = true;
        } else if self.pops.val() && !self.pushes.val() {
            self.count.d.next = (self.count.q.val() - 1) & self.last.val();
            self.has_room.d.next = true;
            self.has_word.d.next = self.count.q.val() != 1;
        }
        if self.reset.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.count.d.next = 0.into();
            self.has_room.d.next = true;
            self.has_word.d.next = false;
            self.showing.d.next = false;
        }
    }
}

/// A FIFO with a register after it, since a block RAM's output is slow.
pub fn queue<T: Value>(places: usize) -> Pipeline<T, T> {
    Pipeline::of("fifo", Fifo::new(places)).then("skid", SkidBuffer::default())
}
