//! Looks up the Huffman codes of a beat's slots, a beat in every cycle. `slot.rs` defines a slot.

use super::super::canned::CANNED_CODES;
use super::slot::{FixedCoder, Slot, SlotCode, Slots};
use crate::hdl::{Delay, Latency, Reduce};
use crate::lz::Marks;
use crate::stream::prelude::*;
use crate::stream::wide::{Concatenation, Piece};

/// The latency of a `LaneCoder`.
const LANE_CYCLES: usize = 2;
/// The bit of a last piece's `user` that says that its block ends the packet.
pub const ENDS_PACKET: usize = 0;
/// The bit that says that the block ends at a sync.
pub const ENDS_AT_SYNC: usize = 1;

states! {
    /// How a block is coded. To a decoder, a block with canned codes is a dynamic one.
    pub enum Kind { Stored, Fixed, Dynamic, Canned }
}

record! {
    /// What a block's header says.
    pub struct Plan {
        pub kind: Kind,
        pub is_final: bool,
        pub bytes: Bits<14>,
    }
}

record! {
    pub struct Planned<const N: usize> {
        pub beat: Slots<N>,
        /// `plan.bytes` is right only in the block's first beat.
        pub plan: Plan,
        /// The half of the code tables that holds a dynamic block's codes.
        pub bank: bool,
    }
}

record! {
    /// A write to every lane's code table.
    pub struct TableEntry {
        pub valid: bool,
        pub bank: bool,
        pub symbol: Bits<9>,
        pub code: SlotCode,
    }
}

/// Gives a symbol's code, a cycle later: the canned one, or that of a block's own table.
#[block]
#[derive(LogicBlock, Default)]
struct LaneTables {
    clock: Signal<In, Clock>,
    entry: Signal<In, TableEntry>,
    is_canned: Signal<In, bool>,
    bank: Signal<In, bool>,
    symbol: Signal<In, Bits<9>>,
    code: Signal<Out, SlotCode>,
    own: Ram<SlotCode>,
    canned: Rom<SlotCode>,
    canned_code: Reg<SlotCode>,
    was_canned: Reg<bool>,
}

impl LaneTables {
    fn new() -> Self {
        let canned = CANNED_CODES
            .iter()
            .map(|code| SlotCode { bits: code.0.to_bits(), length: code.1.to_bits() });
        Self { own: Ram::new(2 * 512), canned: Rom::new(canned), ..Self::default() }
    }
}

#[hdl]
impl Logic for LaneTables {
    fn update(&mut self) {
        wire_up!(self);
        self.own.write.next = self.entry.val().valid;
        self.own.write_address.next =
            cat!(bits::<6>(0), self.entry.val().bank, self.entry.val().symbol);
        self.own.write_data.next = self.entry.val().code;
        self.own.read.next = true;
        self.own.read_address.next = cat!(bits::<6>(0), self.bank.val(), self.symbol.val());
        self.canned.address.next = bit_cast::<16, 9>(self.symbol.val());
        self.canned_code.d.next = self.canned.data.val();
        self.was_canned.d.next = self.is_canned.val();
        self.code.next = self.own.read_data.val();
        if self.was_canned.q.val() {
            self.code.next = self.canned_code.q.val();
        }
    }
}

/// Codes the slots of one lane.
#[block]
#[derive(LogicBlock, Default)]
struct LaneCoder {
    clock: Signal<In, Clock>,
    entry: Signal<In, TableEntry>,
    kind: Signal<In, Kind>,
    bank: Signal<In, bool>,
    has_byte: Signal<In, bool>,
    byte: Signal<In, Bits<8>>,
    slot: Signal<In, Slot>,
    code: Signal<Out, SlotCode>,
    /// Empty if all blocks have fixed codes.
    tables: Vec<LaneTables>,
    fixed: FixedCoder,
    is_looked_up: Reg<bool>,
    /// The slot's code, unless it is looked up in the tables.
    computed: Reg<SlotCode>,
    chosen: Reg<SlotCode>,
}

#[hdl]
impl Logic for LaneCoder {
    fn update(&mut self) {
        wire_up!(self);
        self.code.next = self.chosen.q.val();
        self.fixed.slot.next = self.slot.val();
        self.is_looked_up.d.next = (self.kind.val() == Kind::Dynamic
            || self.kind.val() == Kind::Canned)
            && self.slot.val().is_symbol;
        self.computed.d.next = self.fixed.code.val();
        if self.kind.val() == Kind::Stored && self.has_byte.val() {
            self.computed.d.next.bits = bit_cast::<14, 8>(self.byte.val());
            self.computed.d.next.length = 8.into();
        }
        self.chosen.d.next = self.computed.q.val();
        for i in 0..self.tables.len() {
            self.tables[i].entry.next = self.entry.val();
            self.tables[i].is_canned.next = self.kind.val() == Kind::Canned;
            self.tables[i].bank.next = self.bank.val();
            self.tables[i].symbol.next = self.slot.val().value;
            if self.is_looked_up.q.val() {
                self.chosen.d.next = self.tables[i].code.val();
            }
        }
    }
}

/// Joins the codes of each beat's slots into one piece of at most `B` bits. A block's last piece is
/// marked `last`. The coder cannot be stalled.
#[block]
#[derive(LogicBlock, Default)]
pub struct BeatCoder<const N: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub entry: Signal<In, TableEntry>,
    pub valid: Signal<In, bool>,
    pub planned: Signal<In, Planned<N>>,
    pub has_piece: Signal<Out, bool>,
    pub piece: Signal<Out, Piece<B>>,
    lanes: Vec<LaneCoder>,
    tree: Reduce<Concatenation<B>, N>,
    marks: Delay<Marks>,
}

impl<const N: usize, const B: usize> BeatCoder<N, B> {
    pub fn new(has_tables: bool) -> Self {
        let tables = || Vec::from_iter(has_tables.then(LaneTables::new));
        let lanes =
            (0..N).map(|_| LaneCoder { tables: tables(), ..LaneCoder::default() }).collect();
        let coder = Self { lanes, ..Self::default() };
        Self { marks: Delay::new(LANE_CYCLES + coder.tree.latency()).with_reset(), ..coder }
    }
}

impl<const N: usize, const B: usize> Latency for BeatCoder<N, B> {
    fn latency(&self) -> usize {
        self.marks.latency()
    }
}

#[hdl]
impl<const N: usize, const B: usize> Logic for BeatCoder<N, B> {
    fn update(&mut self) {
        wire_up!(self);
        for i in 0..N {
            self.lanes[i].entry.next = self.entry.val();
            self.lanes[i].kind.next = self.planned.val().plan.kind;
            self.lanes[i].bank.next = self.planned.val().bank;
            self.lanes[i].has_byte.next =
                self.planned.val().beat.chunk.marks.count > i.to_bits::<5>();
            self.lanes[i].byte.next = self.planned.val().beat.chunk.data[i];
            self.lanes[i].slot.next = self.planned.val().beat.slots[i];
            self.tree.lanes.next[i].bits = bit_cast::<B, 14>(self.lanes[i].code.val().bits);
            self.tree.lanes.next[i].length = bit_cast::<10, 4>(self.lanes[i].code.val().length);
        }
        self.marks.advances.next = true;
        self.marks.data_in.next = self.planned.val().beat.chunk.marks;
        self.marks.data_in.next.valid = self.valid.val();

        self.has_piece.next = self.marks.data_out.val().valid;
        self.piece.next.code = self.tree.result.val();
        self.piece.next.aligns = false;
        self.piece.next.last = self.marks.data_out.val().closes;
        self.piece.next.error = self.marks.data_out.val().error;
        self.piece.next.user = bits::<2>(0)
            .replace_bit(ENDS_PACKET, self.marks.data_out.val().last)
            .replace_bit(ENDS_AT_SYNC, self.marks.data_out.val().syncs);
    }
}
