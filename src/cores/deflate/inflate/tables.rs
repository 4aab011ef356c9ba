//! A block's decoding tables. Each symbol is filed under its length and its rank as soon as its length
//! is known, so only the comparators are left to load when the last has come.

use super::super::format::{DISTANCES, END_OF_BLOCK, fixed_length};
use super::super::tally::Tally;
use super::canonical::{CanonicalDecoder, LONGEST, Opening};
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

/// Loads the comparators from the counts of each length, and checks the codes as zlib does.
#[block]
#[derive(LogicBlock, Default)]
struct ComparatorLoader {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    starts: Signal<In, bool>,
    is_header: Signal<In, bool>,
    /// Whether it is reading counts; an alphabet above a length; and the count there.
    is_reading: Signal<Out, bool>,
    place: Signal<Out, Bits<5>>,
    count: Signal<In, Bits<9>>,
    opening: Signal<Out, Opening>,
    is_distance: Signal<Out, bool>,
    is_done: Signal<Out, bool>,
    /// Over-subscribed, or incomplete with more than a single code of one bit.
    is_invalid: Signal<Out, bool>,
    /// For each alphabet: no code starts with a one, or with a zero.
    lacks_ones: Signal<Out, Bits<2>>,
    lacks_zeros: Signal<Out, Bits<2>>,
    is_running: Reg<bool>,
    next_place: Reg<Bits<5>>,
    /// The place whose count is held. At length 0 the alphabet before is judged.
    held_place: Reg<Bits<5>>,
    is_holding: Reg<bool>,
    held: Reg<Bits<9>>,
    open: Reg<Bits<10>>,
    /// More numbers are open than an alphabet has symbols.
    is_sparse: Reg<bool>,
    has_long_code: Reg<bool>,
    has_short_code: Reg<bool>,
    judges: Reg<bool>,
    has_finished: Reg<bool>,
    has_fault: Reg<bool>,
    no_ones: Reg<Bits<2>>,
    no_zeros: Reg<Bits<2>>,
    rest: Signal<Local, Bits<11>>,
    is_incomplete: Signal<Local, bool>,
}

#[hdl]
impl Logic for ComparatorLoader {
    fn update(&mut self) {
        wire_up!(self);
        self.is_reading.next = self.is_running.q.val();
        self.place.next = self.next_place.q.val();
        self.is_done.next = self.has_finished.q.val();
        self.is_invalid.next = self.has_fault.q.val();
        self.lacks_ones.next = self.no_ones.q.val();
        self.lacks_zeros.next = self.no_zeros.q.val();

        self.next_place.d.next = self.next_place.q.val() + 1;
        if self.next_place.q.val().get_bits::<4>(0).all()
            && (self.is_header.val() || self.next_place.q.val().get_bit(4))
        {
            self.is_running.d.next = false;
        }
        self.held_place.d.next = self.next_place.q.val();
        self.is_holding.d.next =
            self.is_running.q.val() && self.next_place.q.val().get_bits::<4>(0).any();
        self.held.d.next = self.count.val();

        self.opening.next.valid = self.is_holding.q.val();
        self.opening.next.length = self.held_place.q.val().get_bits::<4>(0);
        self.opening.next.open = bit_cast::<9, 10>(self.open.q.val());
        self.is_distance.next = self.held_place.q.val().get_bit(4);
        self.rest.next =
            bit_cast::<11, 10>(self.open.q.val()) - bit_cast::<11, 9>(self.held.q.val());
        self.judges.d.next =
            self.is_holding.q.val() && self.opening.val().length == LONGEST.to_bits::<4>();
        if self.is_holding.q.val() {
            self.open.d.next = bit_cast::<10, 11>(self.rest.val() << 1);
            self.is_sparse.d.next = self.is_sparse.q.val() || self.rest.val().get_bit(9);
            self.has_fault.d.next = self.has_fault.q.val() || self.rest.val().get_bit(10);
            if self.held.q.val().any() {
                self.has_short_code.d.next = true;
                self.has_long_code.d.next = self.opening.val().length != 1;
            }
        } else {
            self.open.d.next = 2.into();
            self.is_sparse.d.next = false;
            self.has_long_code.d.next = false;
            self.has_short_code.d.next = false;
        }

        self.is_incomplete.next = self.is_sparse.q.val() || self.open.q.val().any();
        self.has_finished.d.next = self.judges.q.val() && !self.is_running.q.val();
        if self.judges.q.val() {
            if self.is_incomplete.val() && (self.has_long_code.q.val() || self.is_header.val()) {
                self.has_fault.d.next = true;
            }
            // The literals are judged first, and move down.
            self.no_ones.d.next = cat!(self.is_incomplete.val(), self.no_ones.q.val().get_bit(1));
            self.no_zeros.d.next =
                cat!(!self.has_short_code.q.val(), self.no_zeros.q.val().get_bit(1));
        }

        if self.starts.val() {
            self.is_running.d.next = true;
            self.next_place.d.next = 1.into();
            self.has_fault.d.next = false;
        }
        if self.reset.val() {
            self.is_running.d.next = false;
            self.is_holding.d.next = false;
            self.judges.d.next = false;
            self.has_finished.d.next = false;
        }
    }
}

record! {
    /// The control of a build, which starts when `reset` falls.
    pub struct Build {
        pub codes: Codes,
        /// The literal and length symbols that it has.
        pub literals: Bits<9>,
        /// It gets the next symbol's length, which is in `length` if the codes are dynamic.
        pub has_length: bool,
        pub length: Bits<4>,
        /// All the lengths have come.
        pub finishes: bool,
    }
}

/// Builds a block's tables, and decodes with them: the code at the start of `window` has its length at
/// once, and its symbol in the next cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct Tables {
    pub clock: Signal<In, Clock>,
    /// Ends a build, and keeps what the decoding uses.
    pub reset: Signal<In, bool>,
    pub header_length: Signal<In, HeaderLength>,
    pub build: Signal<In, Build>,
    pub is_built: Signal<Out, bool>,
    pub is_invalid: Signal<Out, bool>,
    pub window: Signal<In, Bits<16>>,
    pub reads_header: Signal<In, bool>,
    pub reads_distance: Signal<In, bool>,
    pub literal_length: Signal<Out, Bits<4>>,
    pub distance_length: Signal<Out, Bits<4>>,
    /// In the next cycle: its length; whether no code starts so; whether it is a literal; and if not,
    /// the low five bits of its symbol.
    pub length: Signal<Out, Bits<4>>,
    pub has_no_code: Signal<Out, bool>,
    pub is_literal: Signal<Out, bool>,
    pub symbol: Signal<Out, Bits<5>>,
    /// A cycle later again.
    pub literal: Signal<Out, Bits<8>>,
    fixed_lengths: Rom<Bits<4>>,
    header_lengths: Ram<Bits<3>>,
    next_symbol: Reg<Bits<9>>,
    next_number: Reg<Bits<9>>,
    counting: Reg<Filing>,
    /// The codes of each length so far, in each alphabet; and those that are literals.
    counts: Tally<9>,
    literal_counts: Tally<9>,
    filing: Reg<Filing>,
    filed_rank: Reg<Bits<9>>,
    has_end_of_block: Reg<bool>,
    loader: ComparatorLoader,
    literal_code: CanonicalDecoder,
    distance_code: CanonicalDecoder,
    literals: Ram<Bits<8>>,
    /// An alphabet has at most 32 other symbols, so the low bits of their ranks tell them apart.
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
            counts: Tally::new(32),
            literal_counts: Tally::new(16),
            literal_code: CanonicalDecoder::new(DISTANCES),
            distance_code: CanonicalDecoder::new(32),
            literals: Ram::new(16 * 256),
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
        self.literals.write_address.next = cat!(
            bits::<4>(0),
            self.filing.q.val().length,
            self.filed_rank.q.val().get_bits::<8>(0)
        );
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
        self.found_length.d.next = self.literal_code.length.val();
        self.other_rank.next = self.literal_code.rank.val();
        self.lacks_code.d.next =
            self.loader.lacks_ones.val().get_bit(0) && self.window.val().get_bit(0);
        if self.reads_distance.val() {
            self.found_length.d.next = self.distance_code.length.val();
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
        self.literals.read_address.next =
            cat!(bits::<4>(0), self.found_length.q.val(), self.found_rank.q.val().get_bits::<8>(0));
        self.literal.next = self.literals.read_data.val();
    }
}
