//! Measures each block, whose size has to be written before it.

use super::super::format::Format;
use super::runs::Crossing;
use super::sequencer::{FILLED, Sequences};
use crate::lz::Marks;
use crate::stream::prelude::*;

/// The most bytes of a Snappy block's length, which has seven bits in each.
pub const VARINT_BYTES: usize = 4;

record! {
    pub struct Summary {
        /// The block's bytes before compression.
        pub plain: Bits<24>,
        /// The block's size, as its frame declares it.
        pub size: Bits<24>,
        pub is_empty: bool,
        pub is_stored: bool,
        pub syncs: bool,
        pub last: bool,
        pub error: bool,
    }
}

/// Adds up the bytes of each block.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockMeter<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sequences: Signal<In, Sequences<N>>,
    /// It comes a cycle after `sequences`.
    pub crossing: Signal<In, Crossing>,
    pub has_summary: Signal<Out, bool>,
    pub summary: Signal<Out, Summary>,
    format: Setting<Format>,
    size_mask: Setting<Bits<24>>,
    /// The first stage counts a beat's literals, and the cells that its matches fill.
    tallied: Reg<Marks>,
    literals: Reg<Bits<5>>,
    filled: Reg<Bits<5>>,
    /// The second stage adds the header of the run that came into the beat.
    joined: Reg<Marks>,
    addend: Reg<Bits<16>>,
    is_stored: Reg<bool>,
    /// The third stage has the sums of the block so far.
    totalled: Reg<Marks>,
    was_stored: Reg<bool>,
    plain: Reg<Bits<24>>,
    coded: Reg<Bits<24>>,
    result: Reg<Summary>,
    has_result: Reg<bool>,
    count: Signal<Local, Bits<5>>,
    header_bytes: Signal<Local, Bits<16>>,
    earlier_plain: Signal<Local, Bits<24>>,
    earlier_coded: Signal<Local, Bits<24>>,
    /// What a Snappy chunk's size counts beside the elements: the CRC, and the block's length.
    overhead: Signal<Local, Bits<4>>,
}

impl<const N: usize> BlockMeter<N> {
    /// A meter for blocks of up to `block` bytes.
    pub fn new(format: Format, block: usize) -> Self {
        let size_mask = Setting::of((block + block / 128 + 16).next_power_of_two() - 1);
        Self { format: Setting::new(format), size_mask, ..Self::default() }
    }
}

#[hdl]
impl<const N: usize> Logic for BlockMeter<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.has_summary.next = self.has_result.q.val();
        self.summary.next = self.result.q.val();

        self.tallied.d.next = self.sequences.val().marks;
        self.count.next = 0.into();
        for i in 0..N {
            self.count.next =
                self.count.val() + bits_as::<Bits<5>>(self.sequences.val().cells[i].is_kept);
        }
        self.literals.d.next = self.count.val();
        self.count.next = 0.into();
        for g in 0..N.div_ceil(4) {
            for k in 0..FILLED {
                self.count.next = self.count.val()
                    + bits_as::<Bits<5>>(
                        self.sequences.val().fillings[g].found
                            && self.sequences.val().fillings[g].cells[k].is_kept,
                    );
            }
        }
        self.filled.d.next = self.count.val();

        self.header_bytes.next = 0.into();
        if self.crossing.val().ends
            && self.crossing.val().header.has_tag
            && !self.crossing.val().is_stored
        {
            self.header_bytes.next = self.crossing.val().header.extra + 1;
        }
        self.joined.d.next = self.tallied.q.val();
        self.is_stored.d.next = self.crossing.val().is_stored;
        self.addend.d.next = self.header_bytes.val()
            + bit_cast::<16, 5>(self.literals.q.val())
            + bit_cast::<16, 5>(self.filled.q.val());

        self.totalled.d.next = self.joined.q.val();
        self.was_stored.d.next = self.is_stored.q.val();
        self.earlier_plain.next = self.plain.q.val();
        self.earlier_coded.next = self.coded.q.val();
        if self.totalled.q.val().valid && self.totalled.q.val().closes {
            self.earlier_plain.next = 0.into();
            self.earlier_coded.next = 0.into();
        }
        self.plain.d.next = self.earlier_plain.val();
        self.coded.d.next = self.earlier_coded.val();
        if self.joined.q.val().valid {
            self.plain.d.next = (self.earlier_plain.val()
                + bit_cast::<24, 5>(self.joined.q.val().count))
                & self.size_mask.val();
            self.coded.d.next = (self.earlier_coded.val()
                + bit_cast::<24, 16>(self.addend.q.val()))
                & self.size_mask.val();
        }

        self.overhead.next = 0.into();
        self.result.d.next.plain = 0.into();
        if self.format.val() == Format::Snappy {
            self.result.d.next.plain = self.plain.q.val();
            self.overhead.next = 4.into();
            for i in 0..VARINT_BYTES {
                if !self.was_stored.q.val() && (self.plain.q.val() >> (7 * i).to_bits::<5>()).any()
                {
                    self.overhead.next = (5 + i).to_bits();
                }
            }
        }
        self.has_result.d.next = self.totalled.q.val().valid && self.totalled.q.val().closes;
        self.result.d.next.size =
            (self.coded.q.val() + bit_cast::<24, 4>(self.overhead.val())) & self.size_mask.val();
        self.result.d.next.is_empty = !self.totalled.q.val().count.any();
        self.result.d.next.is_stored = self.was_stored.q.val();
        self.result.d.next.syncs = self.totalled.q.val().syncs;
        self.result.d.next.last = self.totalled.q.val().last;
        self.result.d.next.error = self.totalled.q.val().error;

        if self.reset.val() {
            self.tallied.d.next.valid = false;
            self.joined.d.next.valid = false;
            self.totalled.d.next.valid = false;
            self.plain.d.next = 0.into();
            self.coded.d.next = 0.into();
            self.has_result.d.next = false;
        }
    }
}
