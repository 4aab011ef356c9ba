//! The longest match at one lane, of those that the history ports have.

use crate::hdl::Latency;
use crate::stream::prelude::*;

record! {
    /// A match. Its length counts only the bytes that one comparison sees.
    pub struct Match {
        pub length: Bits<6>,
        /// The distance less one.
        pub offset: Bits<16>,
    }
}

/// Counts the ones at the low end of a vector.
#[block]
#[derive(LogicBlock, Default)]
pub struct RunLength {
    pub clock: Signal<In, Clock>,
    pub advances: Signal<In, bool>,
    pub bits: Signal<In, Bits<32>>,
    /// The count, a step after `bits`.
    pub length: Signal<Out, Bits<6>>,
    /// For each bit of a length, a mask of the places whose number has that bit.
    places: Vec<Setting<Bits<33>>>,
    counted: Reg<Bits<6>>,
    /// The lowest zero and all above it, and then that place alone.
    beyond: Signal<Local, Bits<33>>,
    number: Signal<Local, Bits<6>>,
}

impl RunLength {
    pub fn new() -> Self {
        let places = |bit: usize| (0..=32).map(|place| (place >> bit & 1) << place).sum();
        Self { places: (0..6).map(places).map(Setting::of).collect(), ..Self::default() }
    }
}

#[hdl]
impl Logic for RunLength {
    fn update(&mut self) {
        wire_up!(self);
        self.length.next = self.counted.q.val();
        self.beyond.next = !bit_cast::<33, 32>(self.bits.val());
        for i in 0..self.places.len() {
            self.beyond.next =
                self.beyond.val() | (self.beyond.val() << (bits::<6>(1) << i.to_bits::<3>()));
        }
        self.beyond.next = self.beyond.val() & !(self.beyond.val() << 1);
        self.number.next = 0.into();
        for i in 0..self.places.len() {
            self.number.next =
                self.number.val().replace_bit(i, (self.beyond.val() & self.places[i].val()).any());
        }
        if self.advances.val() {
            self.counted.d.next = self.number.val();
        }
    }
}

/// A tree that finds the longest of several matches, a level in each step. The first wins a tie.
#[block]
#[derive(LogicBlock, Default)]
pub struct Longest {
    pub clock: Signal<In, Clock>,
    pub advances: Signal<In, bool>,
    /// Their number is a power of two.
    pub matches: Vec<Signal<In, Match>>,
    pub longest: Signal<Out, Match>,
    nodes: Vec<Reg<Match>>,
    /// The nodes and then the leaves: the children of number `i` are `2 i + 1` and `2 i + 2`.
    heap: Vec<Signal<Local, Match>>,
}

impl Longest {
    pub fn new(matches: usize) -> Self {
        let (nodes, heap) = (many(matches - 1), many(2 * matches - 1));
        Self { matches: many(matches), nodes, heap, ..Self::default() }
    }
}

impl Latency for Longest {
    fn latency(&self) -> usize {
        self.matches.len().ilog2() as usize
    }
}

#[hdl]
impl Logic for Longest {
    fn update(&mut self) {
        wire_up!(self);
        for i in 0..self.nodes.len() {
            self.heap[i].next = self.nodes[i].q.val();
        }
        for i in 0..self.matches.len() {
            self.heap[self.matches.len() - 1 + i].next = self.matches[i].val();
        }
        self.longest.next = self.heap[0].val();
        for i in 0..self.nodes.len() {
            if self.advances.val() {
                self.nodes[i].d.next = self.heap[2 * i + 1].val();
                if self.heap[2 * i + 2].val().length > self.heap[2 * i + 1].val().length {
                    self.nodes[i].d.next = self.heap[2 * i + 2].val();
                }
            }
        }
    }
}
