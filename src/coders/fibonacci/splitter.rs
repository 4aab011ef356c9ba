//! Cuts the stream after each `11`. Where codes end follows from the bits alone, so all the ends in
//! a word are found ahead of time. The only feedback loop takes them one by one.

use super::weights;
use crate::stream::prelude::*;

record! {
    /// A word, with a bit for the last place of each code. The packet's end is one more, just past the data.
    struct Marked {
        valid: bool,
        word: Word,
        ends: Bits<32>,
    }
}

record! {
    /// One code, with the word that it ends in and the one before.
    struct Cut {
        valid: bool,
        end: bool,
        error: bool,
        bits: Bits<64>,
    }
}

/// Gives each code without its closing 1.
#[block]
#[derive(LogicBlock, Default)]
pub struct CodeSplitter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Code>,
    /// The most bits before a closing 1, and a mask of as many.
    longest: Setting<Bits<6>>,
    mask: Setting<Bits<32>>,
    /// The last word ended in the first 1 of a pair.
    is_open: Reg<bool>,
    marked: Reg<Marked>,
    grouped: Reg<Marked>,
    counted: Reg<Marked>,
    current: Reg<Marked>,
    quarters: Reg<Bits<12>>,
    count: Reg<Bits<5>>,
    left: Reg<Bits<5>>,
    is_last: Reg<bool>,
    before: Reg<Bits<32>>,
    picked: Reg<Cut>,
    placed: Reg<Cut>,
    measured: Reg<Cut>,
    pick: Reg<Bits<32>>,
    place: Reg<Bits<5>>,
    leaves_word: Reg<bool>,
    left_word: Reg<bool>,
    /// In the two words, where the next code starts; and where this one does, with its length.
    upcoming: Reg<Bits<6>>,
    start: Reg<Bits<6>>,
    length: Reg<Bits<6>>,
    cut: Reg<Code>,
    has_cut: Reg<bool>,
    code: Reg<Code>,
    has_code: Reg<bool>,
    failed: Reg<bool>,
    takes: Signal<Local, bool>,
    data: Signal<Local, Bits<32>>,
    even: Signal<Local, Bits<32>>,
    pairs: Signal<Local, Bits<32>>,
    fewer: Signal<Local, Bits<32>>,
    quarter: Signal<Local, Bits<3>>,
}

stage!(CodeSplitter: Word => Code);

impl CodeSplitter {
    pub fn new(alphabet: usize) -> Self {
        let longest = weights(alphabet).len();
        Self {
            longest: Setting::of(longest),
            mask: Setting::of((1 << longest.max(7)) - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for CodeSplitter {
    fn update(&mut self) {
        wire_up!(self);
        self.takes.next = self.source.ready.val() && self.is_last.q.val();
        self.sink.ready.next = self.takes.val();
        self.source.valid.next = self.has_code.q.val();
        self.source.beat.next = self.code.q.val();

        // Every second 1 of a run ends a code. Adding a run's first bit clears it, which tells the runs that start at even places.
        self.data.next = self.sink.beat.val().data;
        self.even.next = self.data.val()
            & !(self.data.val()
                + (self.data.val()
                    & !(self.data.val() << 1).replace_bit(0, self.is_open.q.val())
                    & 0x5555_5555));
        if self.takes.val() {
            self.marked.d.next.valid = self.sink.valid.val();
            self.marked.d.next.word = self.sink.beat.val();
            self.marked.d.next.ends = (self.even.val() & 0xaaaa_aaaa_u64)
                | (self.data.val() & !self.even.val() & 0x5555_5555);
            if self.sink.valid.val() {
                self.is_open.d.next = self.data.val().get_bit(31) && !self.even.val().get_bit(31);
            }
            self.grouped.d.next = self.marked.q.val();
            if self.marked.q.val().word.end {
                self.grouped.d.next.ends = self.marked.q.val().ends
                    | (bits::<32>(1) << (bit_cast::<5, _>(self.marked.q.val().word.tail) << 3));
            }
            self.counted.d.next = self.grouped.q.val();
            self.count.d.next = bit_cast::<5, _>(self.quarters.q.val().get_bits::<3>(0))
                + bit_cast::<5, _>(self.quarters.q.val().get_bits::<3>(3))
                + (bit_cast::<5, _>(self.quarters.q.val().get_bits::<3>(6))
                    + bit_cast::<5, _>(self.quarters.q.val().get_bits::<3>(9)))
                + self.grouped.q.val().word.end;
            // A word without an end holds no code, and is given one that is too long.
            if !self.quarters.q.val().any() && !self.grouped.q.val().word.end {
                self.counted.d.next.ends = 0x8000_0000_u64.into();
            }
            self.current.d.next = self.counted.q.val();
            self.left.d.next = self.count.q.val();
            self.is_last.d.next = !self.counted.q.val().valid || !(self.count.q.val() >> 1).any();
            if self.current.q.val().valid {
                self.before.d.next = self.current.q.val().word.data;
            }
        } else if self.source.ready.val() {
            self.current.d.next.ends = self.current.q.val().ends & (self.current.q.val().ends - 1);
            self.left.d.next = self.left.q.val() - 1;
            self.is_last.d.next = self.left.q.val() == 2;
        }
        self.pairs.next = self.marked.q.val().ends | (self.marked.q.val().ends >> 1);
        self.fewer.next = 0.into();
        for i in 0..4 {
            self.quarter.next = bits::<3>(0)
                + self.pairs.val().get_bit(8 * i)
                + self.pairs.val().get_bit(8 * i + 2)
                + self.pairs.val().get_bit(8 * i + 4)
                + self.pairs.val().get_bit(8 * i + 6);
            self.fewer.next = self.fewer.val()
                | (bit_cast::<32, _>(self.quarter.val()) << (3 * i).to_bits::<5>());
        }
        if self.takes.val() {
            self.quarters.d.next = bit_cast::<12, _>(self.fewer.val());
        }

        if self.source.ready.val() {
            self.picked.d.next.valid = self.current.q.val().valid;
            self.picked.d.next.end = self.current.q.val().word.end && self.is_last.q.val();
            self.picked.d.next.error = self.current.q.val().word.error;
            self.picked.d.next.bits = (bit_cast::<64, _>(self.current.q.val().word.data) << 32)
                | bit_cast::<64, _>(self.before.q.val());
            self.pick.d.next = self.current.q.val().ends & !(self.current.q.val().ends - 1);
            self.leaves_word.d.next = self.is_last.q.val();
            self.placed.d.next = self.picked.q.val();
            self.left_word.d.next = self.leaves_word.q.val();
            self.place.d.next = (bits::<5>(0) + (self.pick.q.val() & 0xaaaa_aaaa_u64).any())
                .replace_bit(1, (self.pick.q.val() & 0xcccc_cccc_u64).any())
                .replace_bit(2, (self.pick.q.val() & 0xf0f0_f0f0_u64).any())
                .replace_bit(3, (self.pick.q.val() & 0xff00_ff00_u64).any())
                .replace_bit(4, self.pick.q.val().get_bits::<16>(16).any());

            self.measured.d.next = self.placed.q.val();
            self.start.d.next = self.upcoming.q.val();
            self.length.d.next =
                (bit_cast::<6, _>(self.place.q.val()) | 32) - self.upcoming.q.val();
            if self.placed.q.val().valid {
                if self.placed.q.val().end {
                    self.upcoming.d.next = 32.into();
                } else if self.left_word.q.val() {
                    self.upcoming.d.next = bit_cast::<6, _>(self.place.q.val()) + 1;
                } else {
                    self.upcoming.d.next = bit_cast::<6, _>(self.place.q.val()) + 33;
                }
            }
            self.has_cut.d.next = self.measured.q.val().valid;
            self.cut.d.next.bits =
                bit_cast::<32, _>(self.measured.q.val().bits >> self.start.q.val())
                    & self.mask.val();
            self.cut.d.next.length = self.length.q.val();
            self.cut.d.next.end = self.measured.q.val().end;
            self.cut.d.next.error = self.measured.q.val().error;

            self.has_code.d.next = self.has_cut.q.val()
                && (self.cut.q.val().end
                    || (!self.failed.q.val() && self.cut.q.val().length <= self.longest.val()));
            self.code.d.next.bits = self.cut.q.val().bits
                & !(!bits::<32>(0) << bit_cast::<5, _>(self.cut.q.val().length));
            self.code.d.next.length = self.cut.q.val().length;
            self.code.d.next.end = self.cut.q.val().end;
            self.code.d.next.error = self.cut.q.val().error
                || self.failed.q.val()
                || self.cut.q.val().length > 7
                || self.cut.q.val().bits.get_bits::<7>(0).any();
            if self.has_cut.q.val() {
                self.failed.d.next = !self.cut.q.val().end
                    && (self.failed.q.val() || self.cut.q.val().length > self.longest.val());
            }
        }
        if self.reset.val() {
            self.is_open.d.next = false;
            self.is_last.d.next = true;
            self.upcoming.d.next = 32.into();
            self.failed.d.next = false;
            self.has_cut.d.next = false;
            self.has_code.d.next = false;
            self.before.d.next = 0.into();
            self.marked.d.next.valid = false;
            self.grouped.d.next.valid = false;
            self.counted.d.next.valid = false;
            self.current.d.next.valid = false;
            self.picked.d.next.valid = false;
            self.placed.d.next.valid = false;
            self.measured.d.next.valid = false;
        }
    }
}
