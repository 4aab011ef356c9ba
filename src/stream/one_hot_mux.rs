//! A wide multiplexer for a loop that must close within one cycle.

use super::prelude::*;

/// Gives the one input that is selected, or zero if none is. Up to 32 inputs take three levels of LUTs.
///
/// It is made of ANDs and ORs, with each level kept. Yosys would otherwise chain the ORs, and would
/// make inputs that pass through multiplexers share their shifters, which puts the selects first.
/// Kept logic is never dropped, so tie to zero any bit that is not used.
#[block]
#[derive(LogicBlock, Default)]
pub struct OneHotMux<const W: usize> {
    pub selects: Vec<Signal<In, bool>>,
    pub inputs: Vec<Signal<In, Bits<W>>>,
    pub selected: Signal<Out, Bits<W>>,
    /// The first level: the OR of each two inputs.
    pairs: Vec<Keep<Bits<W>>>,
    /// The second level: the OR of each eight.
    octets: Vec<Keep<Bits<W>>>,
    mask: Signal<Local, Bits<W>>,
    pair_sums: Vec<Signal<Local, Bits<W>>>,
    octet_sums: Vec<Signal<Local, Bits<W>>>,
}

impl<const W: usize> OneHotMux<W> {
    pub fn new(inputs: usize) -> Self {
        Self {
            selects: many(inputs),
            inputs: many(inputs),
            pairs: many(inputs.div_ceil(2)),
            octets: many(inputs.div_ceil(8)),
            pair_sums: many(inputs.div_ceil(2)),
            octet_sums: many(inputs.div_ceil(8)),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize> Logic for OneHotMux<W> {
    fn update(&mut self) {
        for i in 0..self.pairs.len() {
            self.pair_sums[i].next = 0.into();
        }
        for i in 0..self.inputs.len() {
            self.mask.next = 0.into();
            if self.selects[i].val() {
                self.mask.next = !bits::<W>(0);
            }
            self.pair_sums[i / 2].next =
                self.pair_sums[i / 2].val() | (self.inputs[i].val() & self.mask.val());
        }
        for i in 0..self.octets.len() {
            self.octet_sums[i].next = 0.into();
        }
        for i in 0..self.pairs.len() {
            self.pairs[i].data_in.next = self.pair_sums[i].val();
            self.octet_sums[i / 4].next =
                self.octet_sums[i / 4].val() | self.pairs[i].data_out.val();
        }
        self.selected.next = 0.into();
        for i in 0..self.octets.len() {
            self.octets[i].data_in.next = self.octet_sums[i].val();
            self.selected.next = self.selected.val() | self.octets[i].data_out.val();
        }
    }
}
