//! The last pass: canonical codes from their lengths, and the header that gives those lengths.

use super::super::super::format::{DISTANCES, END_OF_BLOCK, PREAMBLE_BITS, preamble};
use super::super::coder::TableEntry;
use super::super::slot::SlotCode;
use super::header::CodeLengthEncoder;
use super::{DISTANCE_SYMBOLS, LITERAL_SYMBOLS, LONGEST, Turn};
use crate::stream::prelude::*;
use crate::stream::wide::{BitPacker, Piece};
use crate::stream::{Codeword, ElasticFifo, RegisterFile};

/// The most words of a header and an end-of-block code. No length takes more than seven bits.
const HEADER_WORDS: usize = (PREAMBLE_BITS + 7 * (LITERAL_SYMBOLS + DISTANCE_SYMBOLS)) / 16 + 2;

states! {
    enum LoaderState {
        Idle,
        /// Finds the first code of each length.
        Counts,
        Symbols,
        /// Waits for the last of the header.
        Draining,
    }
}

record! {
    /// A count or a symbol on its way to the code assigner.
    struct Item {
        is_count: bool,
        turn: Turn,
        symbol: Bits<9>,
        length: Bits<4>,
    }
}

/// Gives each symbol the next code of its length, two cycles later.
#[block]
#[derive(LogicBlock, Default)]
struct CodeAssigner {
    clock: Signal<In, Clock>,
    item: Signal<In, Item>,
    /// With `item.is_count`: the number of codes of the item's length.
    count: Signal<In, Bits<9>>,
    assigned: Signal<Out, Item>,
    code: Signal<Out, SlotCode>,
    next_codes: RegisterFile<LONGEST>,
    first_code: Reg<Bits<LONGEST>>,
    numbered: Reg<Item>,
    number: Reg<Bits<LONGEST>>,
    result: Reg<Item>,
    bits: Reg<Bits<LONGEST>>,
    reversed: Signal<Local, Bits<LONGEST>>,
}

#[hdl]
impl Logic for CodeAssigner {
    fn update(&mut self) {
        wire_up!(self);
        self.assigned.next = self.result.q.val();
        self.code.next.bits = self.bits.q.val();
        self.code.next.length = self.result.q.val().length;
        self.next_codes.read_place.next = bit_cast::<5, 4>(self.item.val().length);
        self.next_codes.write_place.next = bit_cast::<5, 4>(self.item.val().length);
        self.next_codes.clears.next = !self.item.val().is_count && !self.item.val().turn.valid;
        self.next_codes.write.next = true;
        self.next_codes.data.next = self.next_codes.value.val() + 1;
        self.first_code.d.next = 0.into();
        if self.item.val().is_count {
            self.next_codes.data.next = self.first_code.q.val();
            self.first_code.d.next =
                (self.first_code.q.val() + bit_cast::<LONGEST, 9>(self.count.val())) << 1;
        }
        self.numbered.d.next = self.item.val();
        self.number.d.next = self.next_codes.value.val();

        self.reversed.next = 0.into();
        for i in 0..LONGEST {
            self.reversed.next =
                self.reversed.val().replace_bit(i, self.number.q.val().get_bit(LONGEST - 1 - i));
        }
        self.result.d.next = self.numbered.q.val();
        self.bits.d.next =
            (self.reversed.val() >> (LONGEST.to_bits::<4>() - self.numbered.q.val().length));
    }
}

/// Loads each long block's codes into a free half of the coder's tables, and writes their header if
/// they make the block smaller. A block's lengths and counts come no later than its appraisal.
#[block]
#[derive(LogicBlock, Default)]
pub struct CodeLoader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub appraisals: Sink<bool>,
    pub counts: Sink<Bits<9>>,
    pub lengths: Sink<Bits<4>>,
    pub frees_bank: Signal<In, bool>,
    pub verdicts: Source<bool>,
    pub entry: Signal<Out, TableEntry>,
    pub header: Source<Piece<16>>,
    /// The header's fixed start, in pieces. One is written as each of the first counts is read.
    preamble: Rom<Codeword<16>>,
    state: Reg<LoaderState>,
    is_distance: Reg<bool>,
    /// The length whose count is being read; later, the symbol whose length is.
    index: Reg<Bits<9>>,
    pays: Reg<bool>,
    bank: Reg<bool>,
    /// A one for each half of the tables that is in use.
    banks_in_use: Reg<Bits<2>>,
    item: Reg<Item>,
    count: Reg<Bits<9>>,
    assigner: CodeAssigner,
    end_of_block: Reg<SlotCode>,
    encoder: CodeLengthEncoder,
    piece: Reg<Piece<16>>,
    has_piece: Reg<bool>,
    /// The header's last length has been encoded.
    is_done: Reg<bool>,
    packer: BitPacker<16>,
    words: ElasticFifo<Piece<16>>,
    loaded: ElasticFifo<bool>,
    starts: Signal<Local, bool>,
    is_last: Signal<Local, bool>,
}

impl CodeLoader {
    pub fn new() -> Self {
        let part = |first: usize| Codeword {
            bits: ((preamble() >> first) as u16).to_bits(),
            length: (PREAMBLE_BITS - first).min(16).to_bits(),
        };
        let parts = (0..PREAMBLE_BITS).step_by(16).map(part);
        let padded =
            [Codeword::default()].into_iter().chain(parts).chain([Codeword::default(); 10]);
        Self {
            preamble: Rom::new(padded),
            assigner: CodeAssigner { next_codes: RegisterFile::new(16), ..CodeAssigner::default() },
            encoder: CodeLengthEncoder::new(),
            packer: BitPacker::new(1),
            // The reserve is for one header, and the end of another that is still in the packer.
            words: ElasticFifo::new(512, HEADER_WORDS + 8),
            loaded: ElasticFifo::new(4, 0),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for CodeLoader {
    fn update(&mut self) {
        wire_up!(self);
        self.appraisals.ready.next = self.state.q.val() == LoaderState::Idle
            && !self.banks_in_use.q.val().get_bit(1)
            && self.words.has_room.val();
        self.starts.next = self.appraisals.valid.val() && self.appraisals.ready.val();
        self.counts.ready.next = self.state.q.val() == LoaderState::Counts;
        self.lengths.ready.next = self.state.q.val() == LoaderState::Symbols;
        if self.starts.val() && !self.frees_bank.val() {
            self.banks_in_use.d.next = (self.banks_in_use.q.val() << 1) | 1;
        } else if self.frees_bank.val() && !self.starts.val() {
            self.banks_in_use.d.next = self.banks_in_use.q.val() >> 1;
        }

        self.is_last.next = self.index.q.val() == (LITERAL_SYMBOLS - 1).to_bits::<9>()
            || self.index.q.val() == (DISTANCES + DISTANCE_SYMBOLS - 1).to_bits::<9>();
        self.index.d.next = self.index.q.val() + 1;
        self.item.d.next = bits_as::<Item>(false);
        self.item.d.next.symbol = self.index.q.val();
        self.count.d.next = self.counts.beat.val();
        match self.state.q.val() {
            LoaderState::Idle => {
                self.index.d.next = 1.into();
                self.is_distance.d.next = false;
                self.pays.d.next = self.appraisals.beat.val();
                if self.starts.val() {
                    self.bank.d.next = !self.bank.q.val();
                    self.state.d.next = LoaderState::Counts;
                }
            }
            LoaderState::Counts => {
                self.item.d.next.is_count = true;
                self.item.d.next.length = bit_cast::<4, 9>(self.index.q.val());
                if bit_cast::<4, 9>(self.index.q.val()) == LONGEST.to_bits::<4>() {
                    self.state.d.next = LoaderState::Symbols;
                    self.index.d.next = 0.into();
                    if self.is_distance.q.val() {
                        self.index.d.next = DISTANCES.to_bits();
                    }
                }
            }
            LoaderState::Symbols => {
                self.item.d.next.turn.valid = true;
                self.item.d.next.turn.is_distance = self.is_distance.q.val();
                self.item.d.next.turn.is_last = self.is_last.val();
                self.item.d.next.length = self.lengths.beat.val();
                if self.is_last.val() {
                    self.index.d.next = 1.into();
                    self.is_distance.d.next = true;
                    self.state.d.next = LoaderState::Counts;
                    if self.is_distance.q.val() {
                        self.state.d.next = LoaderState::Draining;
                    }
                }
            }
            LoaderState::Draining => {
                if self.is_done.q.val() {
                    self.state.d.next = LoaderState::Idle;
                }
            }
        }

        self.assigner.item.next = self.item.q.val();
        self.assigner.count.next = self.count.q.val();
        self.entry.next.valid = self.assigner.assigned.val().turn.valid;
        self.entry.next.bank = self.bank.q.val();
        self.entry.next.symbol = self.assigner.assigned.val().symbol;
        self.entry.next.code = self.assigner.code.val();
        if self.assigner.assigned.val().symbol == END_OF_BLOCK.to_bits::<9>() {
            self.end_of_block.d.next = self.assigner.code.val();
        }

        self.encoder.turn.next = self.item.q.val().turn;
        self.encoder.length.next = self.item.q.val().length;
        self.is_done.d.next =
            self.encoder.coded_turn.val().is_last && self.encoder.coded_turn.val().is_distance;
        self.preamble.address.next = bit_cast::<16, 9>(self.index.q.val());
        self.piece.d.next = bits_as::<Piece<16>>(false);
        self.has_piece.d.next = self.pays.q.val();
        if self.encoder.coded_turn.val().valid {
            self.piece.d.next.code = self.encoder.code.val();
            self.piece.d.next.last = self.is_done.d.val();
        } else if self.is_done.q.val() {
            self.piece.d.next.code.bits = bit_cast::<16, 14>(self.end_of_block.q.val().bits);
            self.piece.d.next.code.length = bit_cast::<10, 4>(self.end_of_block.q.val().length);
            self.piece.d.next.last = true;
        } else if self.state.q.val() == LoaderState::Counts && !self.is_distance.q.val() {
            self.piece.d.next.code = self.preamble.data.val();
        } else {
            self.has_piece.d.next = false;
        }
        self.packer.sink.valid.next = self.has_piece.q.val();
        self.packer.sink.beat.next = self.piece.q.val();
        self.packer.source.ready.next = true;
        self.words.push.next = self.packer.source.valid.val();
        self.words.beat.next = self.packer.source.beat.val();
        Source::<Piece<16>>::link(&mut self.header, &mut self.words.source);
        self.loaded.push.next = self.is_done.q.val();
        self.loaded.beat.next = self.pays.q.val();
        Source::<bool>::link(&mut self.verdicts, &mut self.loaded.source);

        if self.reset.val() {
            self.state.d.next = LoaderState::Idle;
            self.bank.d.next = true;
            self.banks_in_use.d.next = 0.into();
            self.item.d.next.is_count = false;
            self.item.d.next.turn = bits_as::<Turn>(false);
            self.has_piece.d.next = false;
            self.is_done.d.next = false;
        }
    }
}
