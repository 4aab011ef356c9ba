//! Any address in every cycle: one memory gives a field's index, and a second its value.

use super::super::Rom;
use super::super::fields::Field;
use super::super::image::parts;
use super::{Load, Table};
use crate::stream::prelude::*;

/// Up to 64 bits of a field.
#[block]
#[derive(LogicBlock, Default)]
struct Part {
    clock: Signal<In, Clock>,
    address: Signal<In, Bits<24>>,
    index: Signal<In, Bits<24>>,
    load: Signal<In, Load>,
    value: Signal<Out, Bits<64>>,
    values: Table,
    /// The field's dictionary has no entries, or several.
    is_stored: Setting<bool>,
    is_indexed: Setting<bool>,
    /// Only the first part of an indexed field has its indices, and hands them on to the rest.
    indices: Vec<Table>,
    same_index: Signal<Out, Bits<24>>,
    delayed: Reg<Bits<24>>,
}

#[hdl]
impl Logic for Part {
    fn update(&mut self) {
        wire_up!(self);
        self.delayed.d.next = self.address.val();
        self.same_index.next = self.index.val();
        for i in 0..self.indices.len() {
            self.indices[i].address.next = self.address.val();
            self.indices[i].load.next = self.load.val();
            self.same_index.next = self.indices[i].data.val().get_bits::<24>(0);
        }
        if self.is_indexed.val() {
            self.values.address.next = self.same_index.val();
        } else if self.is_stored.val() {
            self.values.address.next = self.delayed.q.val();
        } else {
            self.values.address.next = 0.into();
        }
        self.values.load.next = self.load.val();
        self.value.next = self.values.data.val();
    }
}

/// Reads a program whose fields are indices into dictionaries.
#[block]
#[derive(LogicBlock, Default)]
pub struct Dictionaries {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, bool>,
    pub req_valid: Signal<In, bool>,
    pub req_ready: Signal<Out, bool>,
    pub req_addr: Signal<In, Bits<24>>,
    pub rsp_valid: Signal<Out, bool>,
    pub load: Signal<In, Load>,
    parts: Vec<Signal<Out, Bits<64>>>,
    fields: Vec<Part>,
    is_asked: Reg<bool>,
    is_answered: Reg<bool>,
    index: Signal<Local, Bits<24>>,
}

inputs!(Dictionaries: clk, rst, req_valid, req_addr, load);

impl Dictionaries {
    pub fn new(rom: &Rom, fields: &[Field]) -> Self {
        let (mut all, mut tables) =
            (Vec::new(), (0..rom.memories.len()).map(|number| Table::new(rom, number)));
        for field in fields {
            let [is_stored, is_indexed] = [field.entries == 0, field.entries > 1].map(Setting::new);
            for (low, _) in parts(0, field.width) {
                let indices =
                    tables.by_ref().take((low == 0 && field.entries > 1).into()).collect();
                all.push(Part {
                    indices,
                    values: tables.next().unwrap_or_default(),
                    is_stored,
                    is_indexed,
                    ..Part::default()
                });
            }
        }
        Self { parts: many(all.len()), fields: all, ..Self::default() }
    }
}

#[hdl]
impl Logic for Dictionaries {
    fn update(&mut self) {
        wire_up!(self);
        self.req_ready.next = true;
        self.is_asked.d.next = self.req_valid.val() && !self.rst.val();
        self.is_answered.d.next = self.is_asked.q.val() && !self.rst.val();
        self.rsp_valid.next = self.is_answered.q.val();
        self.index.next = 0.into();
        for i in 0..self.fields.len() {
            self.fields[i].address.next = self.req_addr.val();
            self.fields[i].load.next = self.load.val();
            self.fields[i].index.next = self.index.val();
            self.index.next = self.fields[i].same_index.val();
            self.parts[i].next = self.fields[i].value.val();
        }
    }
}
