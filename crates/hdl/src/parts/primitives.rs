//! The blocks that the lowering knows by name: register and ROM here, and the RAMs.

use rust_hdl_core::prelude::{BlackBox, Verilog};

use crate::compact;
use crate::prelude::*;
use crate::types::pack;

pub(crate) const REGISTER: &str = "systole::Reg";
pub(crate) const RAM: &str = "systole::Ram";
pub(crate) const ROM: &str = "systole::Rom";

/// RustHDL hands the lowering only `&dyn Block`, so a primitive introduces itself through `hdl`.
pub(super) fn primitive(name: &str, numbers: &[u64]) -> Verilog {
    let numbers: Vec<String> = numbers.iter().map(u64::to_string).collect();
    Verilog::Blackbox(BlackBox { name: name.into(), code: numbers.join(" ") })
}

/// A register whose power-up value is unknown, as in an ASIC: reset it, or write it before use.
///
/// RustHDL's `DFF` lowers too, and keeps its power-up value as an `initial` one.
#[derive(LogicBlock)]
pub struct Reg<T: Synth> {
    /// The clock; `wire_up!` or `dff_setup!` connects it.
    pub clock: Signal<In, Clock>,
    /// The value after the next rising edge.
    pub d: Signal<In, T>,
    /// The value now.
    pub q: Signal<Out, T>,
}

impl<T: Synth> Default for Reg<T> {
    #[inline(never)]
    fn default() -> Self {
        Self { clock: compact::default(), d: compact::default(), q: compact::default() }
    }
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
        primitive(REGISTER, &[])
    }
}

impl<T: Synth> hdl_support::Clocked for Reg<T> {
    fn drive(&mut self, clock: Clock, _reset: bool) {
        hdl_support::drive(&mut self.clock, clock);
        hdl_support::drive(&mut self.d, self.q.val());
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
    /// A ROM of `words`, filled up to a power of two with the default value; at most 65,536.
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
        let mut numbers = Vec::new();
        self._words.iter().for_each(|word| numbers.extend(pack(*word).words()));
        primitive(ROM, &numbers)
    }
}
