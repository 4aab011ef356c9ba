//! The blocks that the lowering knows by name: register, RAM and ROM.

use std::sync::Arc;

use rust_hdl::prelude::{BlackBox, Verilog};

use super::prelude::*;
use super::types::pack;

pub(super) const REGISTER: &str = "systole::Reg";
pub(super) const RAM: &str = "systole::Ram";
pub(super) const ROM: &str = "systole::Rom";

/// RustHDL hands the lowering only `&dyn Block`, so a primitive introduces itself through `hdl`.
fn primitive(name: &str, numbers: impl IntoIterator<Item = u128>) -> Verilog {
    let numbers: Vec<String> = numbers.into_iter().map(|number| number.to_string()).collect();
    Verilog::Blackbox(BlackBox { name: name.into(), code: numbers.join(" ") })
}

/// A register whose power-up value is unknown, as in an ASIC: reset it, or write it before use.
///
/// RustHDL's `DFF` lowers too, and keeps its power-up value as an `initial` one.
#[derive(LogicBlock, Default)]
pub struct Reg<T: Synth> {
    /// The clock; `dff_setup!` connects it.
    pub clock: Signal<In, Clock>,
    /// The value after the next rising edge.
    pub d: Signal<In, T>,
    /// The value now.
    pub q: Signal<Out, T>,
}

impl<T: Synth> Logic for Reg<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.q.next = self.d.val();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        primitive(REGISTER, [])
    }
}

/// A block RAM with one write port and one registered read port. Its power-up contents are unknown.
///
/// What a read returns while the same address is being written differs among FPGAs, so it is
/// unknown here: a simulation with a random power-up state returns noise for it.
#[derive(LogicBlock)]
pub struct Ram<T: Synth> {
    /// The clock of both ports.
    pub clock: Signal<In, Clock>,
    /// Stores `write_data` at the next edge.
    pub write: Signal<In, bool>,
    /// Taken modulo the depth.
    pub write_address: Signal<In, Bits<16>>,
    /// The word to store.
    pub write_data: Signal<In, T>,
    /// Loads `read_data` at the next edge; otherwise it holds.
    pub read: Signal<In, bool>,
    /// Taken modulo the depth.
    pub read_address: Signal<In, Bits<16>>,
    /// The word last read.
    pub read_data: Signal<Out, T>,
    _words: Vec<T>,
}

impl<T: Synth> Ram<T> {
    /// A RAM of `depth` words, rounded up to a power of two; at most 65,536.
    pub fn new(depth: usize) -> Self {
        Self {
            clock: Signal::default(),
            write: Signal::default(),
            write_address: Signal::default(),
            write_data: Signal::default(),
            read: Signal::default(),
            read_address: Signal::default(),
            read_data: Signal::default(),
            _words: vec![T::default(); depth.max(2).next_power_of_two()],
        }
    }
}

impl<T: Synth> Default for Ram<T> {
    fn default() -> Self {
        Self::new(2)
    }
}

impl<T: Synth> Logic for Ram<T> {
    fn update(&mut self) {
        let depth = self._words.len();
        if self.clock.pos_edge() && self.read.val() {
            self.read_data.next = self._words[self.read_address.val().index() % depth];
        }
        if self.clock.pos_edge() && self.write.val() {
            self._words[self.write_address.val().index() % depth] = self.write_data.val();
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        primitive(RAM, [self._words.len() as u128])
    }
}

/// A block RAM of any depth and width, whose first contents are one of its design's images.
#[derive(LogicBlock, Default)]
pub(crate) struct Store {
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

impl Store {
    pub fn new(image: usize, width: u32, words: Arc<Vec<u64>>) -> Self {
        Self { _image: image, _width: width, _words: words, ..Self::default() }
    }
}

impl Logic for Store {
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
            *word = self.write_data.val().to_u64() & super::graph::mask(self._width);
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        primitive(
            RAM,
            [self._words.len().max(2), self._image, self._width as usize]
                .map(|number| number as u128),
        )
    }
}

/// A table of constants, read without a clock. Follow it with a [`Reg`] to get a block ROM.
#[derive(LogicBlock)]
pub struct Rom<T: Synth> {
    /// Taken modulo the depth.
    pub address: Signal<In, Bits<16>>,
    /// The word at `address`.
    pub data: Signal<Out, T>,
    _words: Vec<T>,
}

impl<T: Synth> Rom<T> {
    /// A ROM of `words`, filled up to a power of two with the default value; at most 65,536
    /// words of 64 bits.
    pub fn new(words: impl IntoIterator<Item = T>) -> Self {
        let mut words: Vec<T> = words.into_iter().collect();
        words.resize(words.len().max(2).next_power_of_two(), T::default());
        Self { address: Signal::default(), data: Signal::default(), _words: words }
    }
}

impl<T: Synth> Default for Rom<T> {
    fn default() -> Self {
        Self::new([])
    }
}

impl<T: Synth> Logic for Rom<T> {
    fn update(&mut self) {
        self.data.next = self._words[self.address.val().index() % self._words.len()];
    }

    fn connect(&mut self) {
        self.data.connect();
    }

    fn hdl(&self) -> Verilog {
        primitive(ROM, self._words.iter().map(|word| pack(*word)))
    }
}
