//! Memories.

use std::sync::Arc;

use rust_hdl_core::prelude::Verilog;

use super::primitives::{RAM, primitive};
use crate::Value;
use crate::bit_string::BitString;
use crate::compact;
use crate::graph::mask;
use crate::prelude::*;
use crate::types::{pack, unpack};

/// What the lowering needs to know of a memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RamShape {
    pub words: usize,
    pub is_lut: bool,
    /// For an `ImageRam`, its image and its width.
    pub image: Option<(usize, u32)>,
}

impl RamShape {
    fn primitive(self) -> Verilog {
        let mut numbers = vec![self.words as u64, self.is_lut.into()];
        numbers
            .extend(self.image.iter().flat_map(|(image, width)| [*image as u64, (*width).into()]));
        primitive(RAM, &numbers)
    }

    pub fn from_numbers(numbers: &[u64]) -> Self {
        let image = numbers.get(3).map(|width| (numbers[2] as usize, *width as u32));
        Self { words: numbers[0] as usize, is_lut: numbers[1] == 1, image }
    }
}

/// A RAM with one write port and one read port. Its power-up contents are unknown.
///
/// With `E` above 0, a word is `E` equal parts, such as bytes, each with a write enable. Addresses
/// have `A` bits, of which only those that the depth needs are used.
///
/// What a block RAM reads while the same address is being written differs among FPGAs, so it is
/// unknown here: a simulation with a random power-up state returns noise for it.
#[derive(LogicBlock)]
pub struct Ram<T: Synth, const E: usize = 0, const A: usize = 16> {
    /// The clock of both ports.
    pub clock: Signal<In, Clock>,
    /// Stores `write_data` at the next edge.
    pub write: Signal<In, bool>,
    /// The parts of it that are stored, the lowest in bit 0. With `E` of 0, leave it unassigned.
    pub write_enables: Signal<In, Bits<E>>,
    /// Where it is stored.
    pub write_address: Signal<In, Bits<A>>,
    /// The word to store.
    pub write_data: Signal<In, T>,
    /// Loads `read_data` at the next edge; otherwise it holds. A LUT RAM does not use it.
    pub read: Signal<In, bool>,
    /// What is read.
    pub read_address: Signal<In, Bits<A>>,
    /// The word last read; in a LUT RAM, the word at `read_address` now.
    pub read_data: Signal<Out, T>,
    _shape: RamShape,
    /// One for every address, so that all engines agree beyond the depth too.
    _words: Vec<T>,
    /// The old word with the enabled parts of the new.
    _merge: fn(T, T, Bits<E>) -> T,
}

impl<T: Synth, const A: usize> Ram<T, 0, A> {
    /// A block RAM of `depth` words, rounded up to a power of two.
    pub fn new(depth: usize) -> Self {
        Self::build(depth.max(2).next_power_of_two(), false, |_, new, _| new)
    }
}

impl<T: Value, const E: usize, const A: usize> Ram<T, E, A> {
    /// A block RAM of just `depth` words, and at least 2. What is read beyond them is unknown.
    pub fn block(depth: usize) -> Self {
        Self::build(depth.max(2), false, merge)
    }

    /// The same in LUTs, or in flip-flops where an FPGA has no LUT RAM: it is read without a clock.
    /// It has at most 1,024 words.
    pub fn lut(depth: usize) -> Self {
        Self::build(depth.max(2), true, merge)
    }
}

fn merge<T: Value, const E: usize>(old: T, new: T, enables: Bits<E>) -> T {
    let Some(width) = T::BITS.checked_div(E) else { return new };
    let (words, mut merged) = ([pack(old), pack(new)], BitString::default());
    for part in 0..E {
        let bits = (part * width) as u32..((part + 1) * width) as u32;
        merged.append(&words[usize::from(enables.get_bit(part))].slice(bits));
    }
    unpack(&merged)
}

impl<T: Synth, const E: usize, const A: usize> Ram<T, E, A> {
    fn build(words: usize, is_lut: bool, merge: fn(T, T, Bits<E>) -> T) -> Self {
        Self {
            clock: compact::default(),
            write: compact::default(),
            write_enables: compact::default(),
            write_address: compact::default(),
            write_data: compact::default(),
            read: compact::default(),
            read_address: compact::default(),
            read_data: compact::default(),
            _shape: RamShape { words, is_lut, image: None },
            // The lowering refuses a depth that the addresses cannot span.
            _words: vec![T::default(); words.min(1 << A.min(24)).next_power_of_two()],
            _merge: merge,
        }
    }
}

/// A placeholder of two words, so that a block that holds a RAM can derive `Default`.
impl<T: Synth, const E: usize, const A: usize> Default for Ram<T, E, A> {
    fn default() -> Self {
        Self::build(2, false, |_, new, _| new)
    }
}

impl<T: Synth, const E: usize, const A: usize> Logic for Ram<T, E, A> {
    fn update(&mut self) {
        let place = |address: Bits<A>| address.to_u64() as usize % self._words.len();
        let (read, written) = (place(self.read_address.val()), place(self.write_address.val()));
        if self.clock.pos_edge() && self.read.val() {
            self.read_data.next = self._words[read];
        }
        if self.clock.pos_edge() && self.write.val() {
            self._words[written] = (self._merge)(
                self._words[written],
                self.write_data.val(),
                self.write_enables.val(),
            );
        }
        if self._shape.is_lut {
            self.read_data.next = self._words[read];
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        self._shape.primitive()
    }
}

impl<T: Synth, const E: usize, const A: usize> hdl_support::Clocked for Ram<T, E, A> {
    fn drive(&mut self, clock: Clock, _reset: bool) {
        hdl_support::drive(&mut self.clock, clock);
    }
}

/// A [`Ram`] whose width is chosen at run time, and whose first contents are one of its design's images.
#[derive(LogicBlock, Default)]
pub struct ImageRam {
    pub clock: Signal<In, Clock>,
    pub write: Signal<In, bool>,
    pub write_address: Signal<In, Bits<24>>,
    pub write_data: Signal<In, Bits<64>>,
    pub read: Signal<In, bool>,
    pub read_address: Signal<In, Bits<24>>,
    pub read_data: Signal<Out, Bits<64>>,
    _image: usize,
    _width: u32,
    _words: Arc<Vec<u64>>,
}

impl ImageRam {
    pub fn new(image: usize, width: u32, words: Arc<Vec<u64>>) -> Self {
        Self { _image: image, _width: width, _words: words, ..Self::default() }
    }
}

impl Logic for ImageRam {
    fn update(&mut self) {
        let depth = self._words.len().max(2).next_power_of_two();
        if self.clock.pos_edge() && self.read.val() {
            let word = self._words.get(self.read_address.val().index() % depth);
            self.read_data.next = word.copied().unwrap_or(0).into();
        }
        if self.clock.pos_edge()
            && self.write.val()
            && let Some(word) =
                Arc::make_mut(&mut self._words).get_mut(self.write_address.val().index() % depth)
        {
            *word = self.write_data.val().to_u64() & mask(self._width);
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let image = Some((self._image, self._width));
        RamShape { words: self._words.len().max(2), is_lut: false, image }.primitive()
    }
}

impl hdl_support::Clocked for ImageRam {
    fn drive(&mut self, clock: Clock, _reset: bool) {
        hdl_support::drive(&mut self.clock, clock);
    }
}
