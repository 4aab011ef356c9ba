//! Finds the length of a canonical Huffman code, and its rank among the codes of that length.
//!
//! Shorter codes take the low numbers, so at each length only the highest few numbers are still
//! *open*. Add their count to the next bits. If that carries, the code has at least this length,
//! and the sum is its rank.

use super::shifters::Step;
use crate::stream::prelude::*;

/// The longest code.
pub const LONGEST: usize = 15;

record! {
    /// A write to one comparator.
    pub struct Opening {
        pub valid: bool,
        pub length: Bits<4>,
        /// How many numbers of that length start with no shorter code.
        pub open: Bits<9>,
    }
}

/// Finds whether the next code has at least `length` bits, and if so its rank among the codes of
/// that length.
#[block]
#[derive(LogicBlock, Default)]
struct LengthComparator {
    clock: Signal<In, Clock>,
    length: Signal<In, Bits<4>>,
    opening: Signal<In, Opening>,
    /// The next bits, the first highest.
    code: Signal<In, Bits<LONGEST>>,
    reaches: Signal<Out, bool>,
    rank: Signal<Out, Bits<9>>,
    /// The most bits that a count of open numbers can have in a complete code.
    widest: Setting<Bits<4>>,
    open: Reg<Bits<9>>,
    added: Signal<Local, Bits<4>>,
    low_mask: Signal<Local, Bits<LONGEST>>,
    number: Signal<Local, Bits<LONGEST>>,
    sum: Signal<Local, Bits<LONGEST>>,
}

#[hdl]
impl Logic for LengthComparator {
    fn update(&mut self) {
        wire_up!(self);
        if self.opening.val().valid && self.opening.val().length == self.length.val() {
            self.open.d.next = self.opening.val().open
                & !(!bits::<9>(1) << self.length.val())
                & !(!bits::<9>(0) << self.widest.val());
        }
        self.added.next = self.length.val();
        if self.length.val() > self.widest.val() {
            self.added.next = self.widest.val();
        }
        self.low_mask.next = !(!bits::<LONGEST>(0) << self.added.val());
        self.number.next = self.code.val() >> (LONGEST.to_bits::<4>() - self.length.val());
        self.sum.next =
            (self.number.val() & self.low_mask.val()) + bit_cast::<LONGEST, 9>(self.open.q.val());
        self.reaches.next = (self.sum.val() >> self.added.val()).get_bit(0)
            && (self.number.val()
                | self.low_mask.val()
                | (!bits::<LONGEST>(0) << self.length.val()))
            .all();
        self.rank.next = bit_cast::<9, LONGEST>(self.sum.val() & self.low_mask.val());
    }
}

/// Decodes the code at the start of `window`, without a clock.
#[block]
#[derive(LogicBlock, Default)]
pub struct CanonicalDecoder {
    pub clock: Signal<In, Clock>,
    pub opening: Signal<In, Opening>,
    pub window: Signal<In, Bits<16>>,
    pub length: Signal<Out, Step>,
    pub rank: Signal<Out, Bits<9>>,
    comparators: Vec<LengthComparator>,
    code: Signal<Local, Bits<LONGEST>>,
    /// A bit for each length that the code reaches, and then only for the longest of them.
    reached: Signal<Local, Bits<16>>,
}

impl CanonicalDecoder {
    /// A decoder for an alphabet of `symbols`.
    pub fn new(symbols: usize) -> Self {
        let widest = Setting::of(symbols.ilog2() as usize + 1);
        let comparator = |_| LengthComparator { widest, ..LengthComparator::default() };
        Self { comparators: (0..LONGEST).map(comparator).collect(), ..Self::default() }
    }
}

#[hdl]
impl Logic for CanonicalDecoder {
    fn update(&mut self) {
        wire_up!(self);
        self.code.next = 0.into();
        for i in 0..LONGEST {
            self.code.next =
                self.code.val().replace_bit(i, self.window.val().get_bit(LONGEST - 1 - i));
        }
        self.reached.next = 0.into();
        for i in 0..LONGEST {
            self.comparators[i].length.next = (i + 1).to_bits();
            self.comparators[i].opening.next = self.opening.val();
            self.comparators[i].code.next = self.code.val();
            self.reached.next =
                self.reached.val().replace_bit(i + 1, i == 0 || self.comparators[i].reaches.val());
        }
        // A code that reaches one length reaches all shorter ones, so each bit of the length
        // depends on only a few of them.
        self.length.next.bits = cat!(
            self.reached.val().get_bit(8),
            (self.reached.val() & !(self.reached.val() >> 4) & 0x1010).any(),
            (self.reached.val() & !(self.reached.val() >> 2) & 0x4444).any(),
            (self.reached.val() & !(self.reached.val() >> 1) & 0xaaaa).any()
        );
        self.reached.next = self.reached.val() & !(self.reached.val() >> 1);
        self.length.next.one_hot = self.reached.val();
        self.rank.next = 0.into();
        for i in 0..LONGEST {
            if self.reached.val().get_bit(i + 1) {
                self.rank.next = self.rank.val() | self.comparators[i].rank.val();
            }
        }
    }
}
