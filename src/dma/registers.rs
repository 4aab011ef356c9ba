//! The registers of the map, on AXI4-Lite.

use super::axi::LiteSubordinate;
use super::map::{Access, NAME_OFFSET, REGISTER_BYTES, REGISTER_COUNT, REGISTERS};
use crate::stream::prelude::*;

/// A value for each register.
pub type Words = Lanes<Bits<32>, REGISTER_COUNT>;

const FIRST_NAME_WORD: usize = NAME_OFFSET / REGISTER_BYTES;

/// An AXI4-Lite subordinate for the register map and the core's name. Every response is OKAY, and an
/// address without a register reads as zero.
#[block]
#[derive(LogicBlock, Default)]
pub struct RegisterBank {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub bus: LiteSubordinate,
    /// What the read-only registers show.
    pub shown: Signal<In, Words>,
    /// What the writable registers hold. A write-only register holds its value for one cycle.
    pub held: Signal<Out, Words>,
    /// For each kind of access, a mask of each register's bits that have it.
    read_bits: Setting<Words>,
    read_write_bits: Setting<Words>,
    write_bits: Setting<Words>,
    name: Rom<Bits<32>>,
    /// A mask of the address bits that tell the name's words apart.
    name_mask: Setting<Bits<10>>,
    values: Vec<Reg<Bytes<REGISTER_BYTES>>>,
    /// A write is taken, then stored, then acted on, and only then answered.
    takes_write: Reg<bool>,
    stores: Reg<bool>,
    acts: Reg<bool>,
    answers_write: Reg<bool>,
    written_register: Reg<Bits<10>>,
    written_data: Reg<Bytes<REGISTER_BYTES>>,
    written_strobes: Reg<Bits<REGISTER_BYTES>>,
    /// A read is taken, then loaded, then answered.
    takes_read: Reg<bool>,
    loads: Reg<bool>,
    answers_read: Reg<bool>,
    read_register: Reg<Bits<10>>,
    read_data: Reg<Bits<32>>,
    /// The value of the register that is being read.
    selected: Signal<Local, Bits<32>>,
    value: Signal<Local, Words>,
}

impl RegisterBank {
    pub fn new(name: &str) -> Self {
        let bits_with = |access: Access| {
            Setting::new(Words::from(std::array::from_fn(|number| {
                let fields = REGISTERS[number].fields.iter();
                let mask: u32 = fields.map(|field| field.mask()).sum();
                u64::from(if REGISTERS[number].access == access { mask } else { 0 }).into()
            })))
        };
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, byte| word << 8 | u64::from(*byte));
        let words: Vec<u64> = name.as_bytes().chunks(REGISTER_BYTES).map(word).collect();
        Self {
            read_bits: bits_with(Access::Read),
            read_write_bits: bits_with(Access::ReadWrite),
            write_bits: bits_with(Access::Write),
            name_mask: Setting::of(words.len().next_power_of_two() - 1),
            name: Rom::new(words.into_iter().map(Bits::from)),
            values: many(REGISTER_COUNT),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for RegisterBank {
    fn update(&mut self) {
        wire_up!(self);
        self.bus.awready.next = self.takes_write.q.val();
        self.bus.wready.next = self.takes_write.q.val();
        self.bus.bvalid.next = self.answers_write.q.val();
        self.bus.bresp.next = 0.into();
        self.takes_write.d.next = self.bus.awvalid.val()
            && self.bus.wvalid.val()
            && !(self.takes_write.q.val() || self.stores.q.val())
            && !(self.acts.q.val() || self.answers_write.q.val());
        self.written_register.d.next = self.bus.awaddr.val().get_bits::<10>(2);
        self.written_data.d.next = self.bus.wdata.val();
        self.written_strobes.d.next = self.bus.wstrb.val();
        self.stores.d.next = self.takes_write.q.val();
        self.acts.d.next = self.stores.q.val();
        self.answers_write.d.next =
            self.acts.q.val() || (self.answers_write.q.val() && !self.bus.bready.val());

        self.name.address.next =
            bit_cast::<16, 10>(self.read_register.q.val() & self.name_mask.val());
        self.selected.next = 0.into();
        if self.read_register.q.val() & !self.name_mask.val() == FIRST_NAME_WORD.to_bits::<10>() {
            self.selected.next = self.name.data.val();
        }
        for i in 0..REGISTER_COUNT {
            if self.write_bits.val()[i].any() {
                self.values[i].d.next = bits_as::<Bytes<REGISTER_BYTES>>(false);
            }
            for byte in 0..REGISTER_BYTES {
                if self.stores.q.val()
                    && self.written_register.q.val() == i.to_bits::<10>()
                    && self.written_strobes.q.val().get_bit(byte)
                {
                    self.values[i].d.next[byte] = self.written_data.q.val()[byte];
                }
            }
            if self.reset.val() {
                self.values[i].d.next = bits_as::<Bytes<REGISTER_BYTES>>(false);
            }
            self.value.next[i] = bits_as::<Bits<32>>(self.values[i].q.val());
        }
        for i in 0..REGISTER_COUNT {
            self.held.next[i] =
                self.value.val()[i] & (self.read_write_bits.val()[i] | self.write_bits.val()[i]);
            if self.read_register.q.val() == i.to_bits::<10>() {
                self.selected.next = (self.shown.val()[i] & self.read_bits.val()[i])
                    | (self.value.val()[i] & self.read_write_bits.val()[i]);
            }
        }

        self.bus.arready.next = self.takes_read.q.val();
        self.bus.rvalid.next = self.answers_read.q.val();
        self.bus.rdata.next = self.read_data.q.val();
        self.bus.rresp.next = 0.into();
        self.takes_read.d.next = self.bus.arvalid.val()
            && !(self.takes_read.q.val() || self.loads.q.val() || self.answers_read.q.val());
        self.read_register.d.next = self.bus.araddr.val().get_bits::<10>(2);
        self.loads.d.next = self.takes_read.q.val();
        if self.loads.q.val() {
            self.read_data.d.next = self.selected.val();
        }
        self.answers_read.d.next =
            self.loads.q.val() || (self.answers_read.q.val() && !self.bus.rready.val());

        if self.reset.val() {
            self.takes_write.d.next = false;
            self.stores.d.next = false;
            self.acts.d.next = false;
            self.answers_write.d.next = false;
            self.takes_read.d.next = false;
            self.loads.d.next = false;
            self.answers_read.d.next = false;
        }
    }
}
