//! A first-in, first-out queue in one block RAM: a beat a cycle, two cycles from in to out.

use super::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Fifo<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<T>,
    pub source: Source<T>,
    /// The depth less one.
    last: Setting<Bits<16>>,
    words: Ram<T>,
    head: Reg<Bits<16>>,
    tail: Reg<Bits<16>>,
    /// Whether the RAM's read register holds a beat.
    showing: Reg<bool>,
    after_tail: Signal<Local, Bits<16>>,
}

stage!([T: Value] Fifo<T>: T => T);

impl<T: Synth> Fifo<T> {
    /// Holds `beats`, rounded up to a power of two.
    pub fn new(beats: usize) -> Self {
        let depth = beats.max(4).next_power_of_two();
        Self { last: Setting::of(depth - 1), words: Ram::new(depth), ..Self::default() }
    }
}

impl<T: Synth> Logic for Fifo<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, head, tail, showing);
        clock!(self, clock, words);
        self.after_tail.next = (self.tail.q.val() + 1) & self.last.val();
        // One word stays free, so the word being read is never the one being written.
        self.sink.ready.next = self.after_tail.val() != self.head.q.val();
        self.source.valid.next = self.showing.q.val();
        self.source.beat.next = self.words.read_data.val();

        self.words.write.next = self.sink.valid.val() && self.sink.ready.val();
        self.words.write_address.next = self.tail.q.val();
        self.words.write_data.next = self.sink.beat.val();
        if self.sink.valid.val() && self.sink.ready.val() {
            self.tail.d.next = self.after_tail.val();
        }

        self.words.read.next = self.source.ready.val() || !self.showing.q.val();
        self.words.read_address.next = self.head.q.val();
        if self.source.ready.val() || !self.showing.q.val() {
            self.showing.d.next = self.head.q.val() != self.tail.q.val();
            if self.head.q.val() != self.tail.q.val() {
                self.head.d.next = (self.head.q.val() + 1) & self.last.val();
            }
        }
        if self.reset.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.showing.d.next = false;
        }
    }
}
