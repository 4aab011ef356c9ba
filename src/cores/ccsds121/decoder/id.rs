//! Reads the ID, which starts each coded data set (CDS) and names its code option.

use super::super::code_option::CodeOption;
use super::super::format::Format;
use super::ring::Address;
use crate::stream::prelude::*;

/// Decodes what an ID says of its block. The outputs follow a cycle later, and `field_bits` two.
#[block]
#[derive(LogicBlock, Default)]
pub struct IdDecoder {
    pub clock: Signal<In, Clock>,
    /// The ID at the top, and then the bit that tells the two options of ID 0 apart.
    pub bits: Signal<In, Bits<6>>,
    pub loads: Signal<In, bool>,
    pub has_reference: Signal<In, bool>,
    /// The ID is 0, so the extra bit belongs to it. This output follows at once.
    pub has_extra_bit: Signal<Out, bool>,
    pub option: Signal<Out, CodeOption>,
    pub k: Signal<Out, Bits<6>>,
    /// The number of unary codes in the CDS.
    pub codes: Signal<Out, Bits<7>>,
    /// The bits of all its fields.
    pub field_bits: Signal<Out, Address>,
    id_bits: Setting<Bits<3>>,
    uncoded_id: Setting<Bits<6>>,
    sample_bits: Setting<Bits<6>>,
    block: Setting<Bits<7>>,
    block_shift: Setting<Bits<3>>,
    held_option: Reg<CodeOption>,
    held_k: Reg<Bits<6>>,
    held_field_bits: Reg<Address>,
    /// The ID with the extra bit.
    extended: Signal<Local, Bits<6>>,
    id: Signal<Local, Bits<6>>,
    spared: Signal<Local, Address>,
}

impl IdDecoder {
    pub fn new(format: Format) -> Self {
        Self {
            id_bits: Setting::of(format.id_bits()),
            uncoded_id: Setting::of(format.uncoded_id()),
            sample_bits: Setting::of(format.sample.bits),
            block: Setting::of(format.block),
            block_shift: Setting::of(format.block.ilog2() as usize),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for IdDecoder {
    fn update(&mut self) {
        wire_up!(self);
        self.extended.next = self.bits.val() >> (bits::<3>(5) - self.id_bits.val());
        self.id.next = self.extended.val() >> 1;
        self.has_extra_bit.next = !self.id.val().any();
        if self.loads.val() {
            self.held_k.d.next = 0.into();
            if self.extended.val() == 0 {
                self.held_option.d.next = CodeOption::Zeros;
            } else if self.extended.val() == 1 {
                self.held_option.d.next = CodeOption::Pairs;
            } else if self.id.val() == self.uncoded_id.val() {
                self.held_option.d.next = CodeOption::Uncoded;
                self.held_k.d.next = self.sample_bits.val();
            } else {
                self.held_option.d.next = CodeOption::Split;
                self.held_k.d.next = (self.id.val() - 1) & self.uncoded_id.val();
            }
        }

        self.option.next = self.held_option.q.val();
        self.k.next = self.held_k.q.val();
        match self.held_option.q.val() {
            CodeOption::Zeros => self.codes.next = 1.into(),
            CodeOption::Pairs => self.codes.next = self.block.val() >> 1,
            CodeOption::Split => {
                self.codes.next = self.block.val() - bits_as::<Bits<7>>(self.has_reference.val())
            }
            _ => self.codes.next = 0.into(),
        }
        self.spared.next = 0.into();
        if self.has_reference.val() {
            self.spared.next = bit_cast::<15, 6>(self.held_k.q.val());
        }
        self.held_field_bits.d.next = ((bit_cast::<15, 6>(self.held_k.q.val())
            << self.block_shift.val())
            - self.spared.val())
            & ((bits::<15>(64) << self.block_shift.val()) - 1);
        self.field_bits.next = self.held_field_bits.q.val();
    }
}
