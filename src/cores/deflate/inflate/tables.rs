//! A block's decoding tables. Each symbol is filed under its length and its rank as soon as its length
//! is known, so only the comparators are left to load when the last has come.

use super::super::format::{DISTANCES, END_OF_BLOCK, fixed_length};
use super::canonical::CanonicalDecoder;
use super::loader::ComparatorLoader;
use super::shifters::Step;
use crate::stream::RegisterFile;
use crate::stream::prelude::*;

/// The symbols of the code of code lengths.
pub const HEADER_SYMBOLS: usize = 19;

states! {
    /// The codes to build.
    pub enum Codes {
        /// The code of code lengths, in the comparators of the literals.
        Header,
        Dynamic,
        Fixed,
    }
}

record! {
    /// The lengths of a `Header` code, one at a time.
    pub struct HeaderLength {
        pub valid: bool,
        pub symbol: Bits<5>,
        pub length: Bits<3>,
    }
}

record! {
    struct Filing {
        valid: bool,
        /// Literals, lengths and distances are numbered as one alphabet.
        symbol: Bits<9>,
        length: Bits<4>,
    }
}

record! {
    /// The control of a build, which starts when `reset` falls.
    pub struct Build {
        pub codes: Codes,
        /// The number of literal and length symbols.
        pub literals: Bits<9>,
        /// The next symbol gets its length now. For dynamic codes, that is `length`.
        pub has_length: bool,
        pub length: Bits<4>,
        /// All the lengths have come.
        pub finishes: bool,
    }
}

/// Gives the address at which a literal is filed. There are at most 256 literals, so two lengths
/// share a page of 256 entries, and fill it from its two ends.
#[block]
#[derive(LogicBlock, Default)]
struct LiteralPlace {
    length: Signal<In, Bits<4>>,
    rank: Signal<In, Bits<9>>,
    address: Signal<Out, Bits<16>>,
    in_page: Signal<Local, Bits<8>>,
}

#[hdl]
impl Logic for LiteralPlace {
    fn update(&mut self) {
        self.in_page.next = self.rank.val().get_bits::<8>(0);
        if self.length.val().get_bit(0) {
            self.in_page.next = !self.in_page.val();
        }
        self.address.next =
            cat!(bits::<5>(0), self.length.val().get_bits::<3>(1), self.in_page.val());
    }
}

/// Builds a block's tables, and decodes with them: the code at the start of `window` has its length at
/// once, and its symbol in the next cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct Tables {
    pub clock: Signal<In, Clock>,
    /// Ends a build, and keeps the tables for decoding.
    pub reset: Signal<In, bool>,
    pub header_length: Signal<In, HeaderLength>,
    pub build: Signal<In, Build>,
    pub is_built: Signal<Out, bool>,
    pub is_invalid: Signal<Out, bool>,
    pub window: Signal<In, Bits<16>>,
    pub reads_header: Signal<In, bool>,
    pub reads_distance: Signal<In, bool>,
    pub literal_length: Signal<Out, Step>,
    pub distance_length: Signal<Out, Step>,
    /// The length of the code that the window had in the last cycle. The next three are about that
    /// code too.
    pub length: Signal<Out, Bits<4>>,
    pub has_no_code: Signal<Out, bool>,
    pub is_literal: Signal<Out, bool>,
    /// The low five bits of its symbol, unless it is a literal.
    pub symbol: Signal<Out, Bits<5>>,
    /// The literal's byte, which comes a cycle after `is_literal`.
    pub literal: Signal<Out, Bits<8>>,
    fixed_lengths: Rom<Bits<4>>,
    header_lengths: Ram<Bits<3>>,
    next_symbol: Reg<Bits<9>>,
    next_number: Reg<Bits<9>>,
    counting: Reg<Filing>,
    /// The number of codes of each length so far, in each alphabet.
    counts: RegisterFile<9>,
    /// How many of those stand for literals.
    literal_counts: RegisterFile<9>,
    filing: Reg<Filing>,
    filed_rank: Reg<Bits<9>>,
    has_end_of_block: Reg<bool>,
    loader: ComparatorLoader,
    literal_code: CanonicalDecoder,
    distance_code: CanonicalDecoder,
    literals: Ram<Bits<8>>,
    filed_place: LiteralPlace,
    found_place: LiteralPlace,
    /// The symbols that are no literals. An alphabet has at most 32, so the low bits of their ranks
    /// tell them apart.
    others: Ram<Bits<5>>,
    found_length: Reg<Bits<4>>,
    found_rank: Reg<Bits<9>>,
    lacks_code: Reg<bool>,
    is_header: Signal<Local, bool>,
    is_filing_literal: Signal<Local, bool>,
    other_rank: Signal<Local, Bits<9>>,
}

impl Tables {
    pub fn new() -> Self {
        Self {
            fixed_lengths: Rom::new((0..40).map(|eight| fixed_length(8 * eight).to_bits())),
            header_lengths: Ram::lut(32),
            counts: RegisterFile::new(32),
            literal_counts: RegisterFile::new(16),
            literal_code: CanonicalDecoder::new(DISTANCES),
            distance_code: CanonicalDecoder::new(32),
            literals: Ram::new(8 * 256),
            others: Ram::new(4 * 16 * 32),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Tables {
    fn update(&mut self) {
        wire_up!(self);
        self.is_header.next = self.build.val().codes == Codes::Header;
        self.header_lengths.write.next = self.header_length.val().valid;
        self.header_lengths.write_address.next = bit_cast::<16, 5>(self.header_length.val().symbol);
        self.header_lengths.write_data.next = self.header_length.val().length;
        self.header_lengths.read.next = true;
        self.header_lengths.read_address.next = bit_cast::<16, 9>(self.next_symbol.q.val());
        self.fixed_lengths.address.next = bit_cast::<16, 9>(self.next_symbol.q.val() >> 3);
        self.counting.d.next.valid = self.build.val().has_length;
        self.counting.d.next.symbol = self.next_symbol.q.val();
        match self.build.val().codes {
            Codes::Header => {
                self.counting.d.next.length = bit_cast::<4, 3>(self.header_lengths.read_data.val());
            }
            Codes::Dynamic => self.counting.d.next.length = self.build.val().length,
            Codes::Fixed => self.counting.d.next.length = self.fixed_lengths.data.val(),
        }
        if self.build.val().has_length {
            self.next_symbol.d.next = self.next_number.q.val();
            self.next_number.d.next = self.next_number.q.val() + 1;
            if self.next_number.q.val() == self.build.val().literals {
                self.next_symbol.d.next = DISTANCES.to_bits();
                self.next_number.d.next = (DISTANCES + 1).to_bits();
            }
        }

        self.counts.write_place.next = cat!(
            self.counting.q.val().symbol >= DISTANCES.to_bits::<9>(),
            self.counting.q.val().length
        );
        self.counts.read_place.next = self.counts.write_place.val();
        if self.loader.is_reading.val() {
            self.counts.read_place.next = self.loader.place.val();
        }
        self.counts.write.next = self.counting.q.val().valid;
        self.counts.data.next = self.counts.value.val() + 1;
        self.counts.clears.next = self.reset.val();
        self.filing.d.next = self.counting.q.val();
        self.filing.d.next.valid =
            self.counting.q.val().valid && self.counting.q.val().length.any();
        self.filed_rank.d.next = self.counts.value.val();

        self.is_filing_literal.next =
            !self.is_header.val() && !self.filing.q.val().symbol.get_bit(8);
        self.literals.write.next = self.filing.q.val().valid && self.is_filing_literal.val();
        self.filed_place.length.next = self.filing.q.val().length;
        self.filed_place.rank.next = self.filed_rank.q.val();
        self.literals.write_address.next = self.filed_place.address.val();
        self.literals.write_data.next = self.filing.q.val().symbol.get_bits::<8>(0);
        self.literal_counts.write.next = self.literals.write.val();
        self.literal_counts.write_place.next = bit_cast::<5, 4>(self.filing.q.val().length);
        self.literal_counts.data.next = self.filed_rank.q.val() + 1;
        self.literal_counts.clears.next =
            self.counting.q.val().valid && !self.counting.q.val().symbol.any();
        self.others.write.next = self.filing.q.val().valid && !self.is_filing_literal.val();
        self.others.write_address.next = cat!(
            bits::<5>(0),
            self.is_header.val(),
            self.filing.q.val().symbol >= DISTANCES.to_bits::<9>(),
            self.filing.q.val().length,
            self.filed_rank.q.val().get_bits::<5>(0)
        );
        self.others.write_data.next = self.filing.q.val().symbol.get_bits::<5>(0);
        if self.filing.q.val().valid && self.filing.q.val().symbol == END_OF_BLOCK.to_bits::<9>() {
            self.has_end_of_block.d.next = true;
        }

        self.loader.starts.next = self.build.val().finishes;
        self.loader.is_header.next = self.is_header.val();
        self.loader.count.next = self.counts.value.val();
        self.is_built.next = self.loader.is_done.val();
        self.is_invalid.next = self.loader.is_invalid.val()
            || !(self.is_header.val() || self.has_end_of_block.q.val());
        self.literal_code.opening.next = self.loader.opening.val();
        self.literal_code.opening.next.valid =
            self.loader.opening.val().valid && !self.loader.is_distance.val();
        self.distance_code.opening.next = self.loader.opening.val();
        self.distance_code.opening.next.valid =
            self.loader.opening.val().valid && self.loader.is_distance.val();
        if self.reset.val() {
            self.next_symbol.d.next = 0.into();
            self.next_number.d.next = 1.into();
            self.counting.d.next.valid = false;
            self.filing.d.next.valid = false;
            self.has_end_of_block.d.next = false;
        }

        self.literal_code.window.next = self.window.val();
        self.distance_code.window.next = self.window.val();
        self.literal_length.next = self.literal_code.length.val();
        self.distance_length.next = self.distance_code.length.val();
        self.found_length.d.next = self.literal_code.length.val().bits;
        self.other_rank.next = self.literal_code.rank.val();
        self.lacks_code.d.next =
            self.loader.lacks_ones.val().get_bit(0) && self.window.val().get_bit(0);
        if self.reads_distance.val() {
            self.found_length.d.next = self.distance_code.length.val().bits;
            self.other_rank.next = self.distance_code.rank.val();
            self.lacks_code.d.next = self.loader.lacks_zeros.val().get_bit(1)
                || (self.loader.lacks_ones.val().get_bit(1) && self.window.val().get_bit(0));
        }
        self.found_rank.d.next = self.literal_code.rank.val();
        self.others.read.next = true;
        self.others.read_address.next = cat!(
            bits::<5>(0),
            self.reads_header.val(),
            self.reads_distance.val(),
            self.found_length.d.val(),
            self.other_rank.val().get_bits::<5>(0)
        );

        self.length.next = self.found_length.q.val();
        self.has_no_code.next = self.lacks_code.q.val();
        self.symbol.next = self.others.read_data.val();
        self.literal_counts.read_place.next = bit_cast::<5, 4>(self.found_length.q.val());
        self.is_literal.next = self.found_rank.q.val() < self.literal_counts.value.val();
        self.literals.read.next = true;
        self.found_place.length.next = self.found_length.q.val();
        self.found_place.rank.next = self.found_rank.q.val();
        self.literals.read_address.next = self.found_place.address.val();
        self.literal.next = self.literals.read_data.val();
    }
}
