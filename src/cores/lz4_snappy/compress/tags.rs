//! Each format's bytes for a run of literals and for a match.

use super::super::format::{Format, LONGEST_IN_TAG, LONGEST_NEAR_COPY, NEAR};
use crate::lz::SHORTEST;
use crate::stream::prelude::*;

/// The longest LZ4 match whose length fits in the token.
const LONGEST_IN_TOKEN: usize = SHORTEST + 14;

record! {
    /// A run's length plus a bias, counted in *laps* of 255 for LZ4 and of 256 for Snappy. So it
    /// needs no division: each lap is a byte of an LZ4 length, and `rest` is the last byte.
    pub struct Run {
        pub laps: Bits<16>,
        pub rest: Bits<8>,
    }
}

/// The `rest` of a run without literals.
pub fn empty_run(format: Format) -> Setting<Bits<8>> {
    Setting::of(if format == Format::Lz4 { 255 - 15 } else { 255 })
}

/// A mask of the bits that a run's `laps` can have, in a block of `block` bytes.
pub fn laps_mask(block: usize) -> usize {
    (block / 255 + 2).next_power_of_two() - 1
}

/// Adds some literals to a run.
#[block]
#[derive(LogicBlock, Default)]
pub struct RunAdder {
    pub run: Signal<In, Run>,
    pub literals: Signal<In, Bits<5>>,
    pub sum: Signal<Out, Run>,
    format: Setting<Format>,
    rest: Signal<Local, Bits<9>>,
    lapped: Signal<Local, Bits<9>>,
}

impl RunAdder {
    pub fn new(format: Format) -> Self {
        Self { format: Setting::new(format), ..Self::default() }
    }
}

#[hdl]
impl Logic for RunAdder {
    fn update(&mut self) {
        self.rest.next =
            bit_cast::<9, 8>(self.run.val().rest) + bit_cast::<9, 5>(self.literals.val());
        self.lapped.next = self.rest.val();
        if self.format.val() == Format::Lz4 {
            self.lapped.next = self.rest.val() + 1;
        }
        self.sum.next.laps = self.run.val().laps;
        self.sum.next.rest = bit_cast::<8, 9>(self.rest.val());
        if self.lapped.val().get_bit(8) {
            self.sum.next.laps = self.run.val().laps + 1;
            self.sum.next.rest = bit_cast::<8, 9>(self.lapped.val());
        }
    }
}

record! {
    /// The bytes before a run of literals.
    pub struct RunHeader {
        /// False for Snappy's empty run, which has no tag.
        pub has_tag: bool,
        /// LZ4's token, or Snappy's tag.
        pub tag: Bits<8>,
        /// How many bytes follow the tag. In LZ4 they are bytes of 255, and then `rest`. In Snappy
        /// they are `rest`, and then `high`.
        pub extra: Bits<16>,
        pub rest: Bits<8>,
        pub high: Bits<16>,
        /// The header has more than two bytes.
        pub is_long: bool,
    }
}

/// Codes a run of literals.
#[block]
#[derive(LogicBlock, Default)]
pub struct RunCoder {
    pub run: Signal<In, Run>,
    /// For LZ4's token: the length of the match after the run.
    pub nibble: Signal<In, Bits<4>>,
    pub header: Signal<Out, RunHeader>,
    format: Setting<Format>,
}

impl RunCoder {
    pub fn new(format: Format) -> Self {
        Self { format: Setting::new(format), ..Self::default() }
    }
}

#[hdl]
impl Logic for RunCoder {
    fn update(&mut self) {
        self.header.next = bits_as::<RunHeader>(false);
        self.header.next.rest = self.run.val().rest;
        self.header.next.is_long = (self.run.val().laps >> 1).any();
        if self.format.val() == Format::Lz4 {
            self.header.next.has_tag = true;
            self.header.next.extra = self.run.val().laps;
            self.header.next.tag = cat!(self.run.val().rest.get_bits::<4>(0), self.nibble.val());
            if self.run.val().laps.any() {
                self.header.next.tag = cat!(bits::<4>(15), self.nibble.val());
            }
        } else {
            self.header.next.has_tag = self.run.val().laps.any();
            self.header.next.high = self.run.val().laps - 1;
            if self.run.val().laps > 256 {
                self.header.next.tag = (4 * (LONGEST_IN_TAG + 2)).to_bits();
                self.header.next.extra = 3.into();
            } else if self.header.val().is_long {
                self.header.next.tag = (4 * (LONGEST_IN_TAG + 1)).to_bits();
                self.header.next.extra = 2.into();
            } else if self.header.val().has_tag
                && self.run.val().rest >= LONGEST_IN_TAG.to_bits::<8>()
            {
                self.header.next.tag = (4 * LONGEST_IN_TAG).to_bits();
                self.header.next.extra = 1.into();
            } else {
                self.header.next.tag = self.run.val().rest << 2;
            }
        }
    }
}

record! {
    /// The bytes after a run of literals.
    pub struct MatchCode {
        /// The first of the three counts only with `has_three`. Such a match has five bytes or
        /// more.
        pub bytes: Bytes<3>,
        pub has_three: bool,
        /// The part of the match's length that goes in LZ4's token.
        pub nibble: Bits<4>,
    }
}

/// Codes a match.
#[block]
#[derive(LogicBlock, Default)]
pub struct MatchCoder {
    pub length: Signal<In, Bits<9>>,
    /// The distance less one.
    pub offset: Signal<In, Bits<16>>,
    pub code: Signal<Out, MatchCode>,
    format: Setting<Format>,
    distance: Signal<Local, Bits<16>>,
    beyond_shortest: Signal<Local, Bits<4>>,
}

impl MatchCoder {
    pub fn new(format: Format) -> Self {
        Self { format: Setting::new(format), ..Self::default() }
    }
}

#[hdl]
impl Logic for MatchCoder {
    fn update(&mut self) {
        self.distance.next = self.offset.val() + 1;
        self.beyond_shortest.next = self.length.val().get_bits::<4>(0) - SHORTEST.to_bits::<4>();
        self.code.next.nibble = self.beyond_shortest.val();
        self.code.next.bytes = cat!(self.distance.val(), self.distance.val().get_bits::<8>(0));
        if self.format.val() == Format::Lz4 {
            self.code.next.has_three = self.length.val() > LONGEST_IN_TOKEN.to_bits::<9>();
            if self.code.val().has_three {
                self.code.next.nibble = 15.into();
                self.code.next.bytes = cat!(
                    self.length.val().get_bits::<8>(0) - (LONGEST_IN_TOKEN + 1).to_bits::<8>(),
                    self.distance.val()
                );
            }
        } else {
            self.code.next.has_three = self.length.val() > LONGEST_NEAR_COPY.to_bits::<9>()
                || self.offset.val() >= (NEAR - 1).to_bits::<16>();
            self.code.next.bytes[0] = cat!(self.length.val().get_bits::<6>(0) - 1, bits::<2>(2));
            if !self.code.val().has_three {
                self.code.next.bytes[1] = cat!(
                    self.distance.val().get_bits::<3>(8),
                    self.beyond_shortest.val().get_bits::<3>(0),
                    bits::<2>(1)
                );
                self.code.next.bytes[2] = self.distance.val().get_bits::<8>(0);
            }
        }
    }
}
