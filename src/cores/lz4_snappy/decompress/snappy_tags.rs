//! Decodes Snappy's tags, each of which gives an element's kind and length.

use super::cursor::Hint;
use crate::stream::prelude::*;

/// The kinds of element, in a tag's lowest two bits. A copy has an offset of one, two or four bytes.
pub const LITERAL: usize = 0;
const COPY_1: usize = 1;
const COPY_2: usize = 2;
pub const COPY_4: usize = 3;

/// Works out, for each lane of a line of `M` bytes, where a step from a tag in that lane would end.
#[block]
#[derive(LogicBlock, Default)]
pub struct TagHints<const M: usize> {
    /// The line and the next.
    pub bytes: Signal<In, Bytes<32>>,
    /// A step may take literals and the copy after them together.
    pub may_join: Signal<In, bool>,
    pub hints: Signal<Out, Lanes<Hint, M>>,
    hint: Signal<Local, Hint>,
    tag: Signal<Local, Bits<8>>,
    following: Signal<Local, Bits<2>>,
    _short_run: usize,
}

impl<const M: usize> TagHints<M> {
    /// Up to `short_run` literals share a step with their tag.
    pub fn new(short_run: usize) -> Self {
        Self { _short_run: short_run, ..Self::default() }
    }
}

#[hdl]
impl<const M: usize> Logic for TagHints<M> {
    fn update(&mut self) {
        for i in 0..M {
            self.tag.next = self.bytes.val()[i];
            self.hint.next.to = (i + 1).to_bits();
            self.hint.next.is_whole = false;
            for kind in COPY_1..COPY_2 + 1 {
                if self.tag.val().get_bits::<2>(0) == kind.to_bits::<2>() {
                    self.hint.next.to = (i + 1 + kind).to_bits();
                    self.hint.next.is_whole = true;
                }
            }
            for count in 1..self._short_run + 1 {
                self.following.next = self.bytes.val()[i + count + 1].get_bits::<2>(0);
                if self.tag.val() == (4 * (count - 1) + LITERAL).to_bits::<8>() {
                    self.hint.next.to = (i + 1 + count).to_bits();
                    for kind in COPY_1..COPY_2 + 1 {
                        if count + 4 <= M
                            && self.may_join.val()
                            && self.following.val() == kind.to_bits::<2>()
                        {
                            self.hint.next.to = (i + 2 + count + kind).to_bits();
                            self.hint.next.is_whole = true;
                        }
                    }
                }
            }
            self.hints.next[i] = self.hint.val();
        }
    }
}

/// Reads a copy from its tag and the bytes after that.
#[block]
#[derive(LogicBlock, Default)]
pub struct CopyDecoder {
    pub bytes: Signal<In, Bytes<5>>,
    pub length: Signal<Out, Bits<8>>,
    /// A distance above 2¹⁶, which no window holds, is given as zero.
    pub distance: Signal<Out, Bits<17>>,
    tag: Signal<Local, Bits<8>>,
    low: Signal<Local, Bits<16>>,
    high: Signal<Local, Bits<16>>,
}

#[hdl]
impl Logic for CopyDecoder {
    fn update(&mut self) {
        self.tag.next = self.bytes.val()[0];
        self.low.next = cat!(self.bytes.val()[2], self.bytes.val()[1]);
        self.high.next = cat!(self.bytes.val()[4], self.bytes.val()[3]);
        self.length.next = (self.tag.val() >> 2) + 1;
        self.distance.next = bit_cast::<17, 16>(self.low.val());
        if self.tag.val().get_bits::<2>(0) == COPY_1.to_bits::<2>() {
            self.length.next = ((self.tag.val() >> 2) & 7) + 4;
            self.distance.next =
                cat!(bits::<6>(0), self.tag.val().get_bits::<3>(5), self.bytes.val()[1]);
        } else if self.tag.val().get_bits::<2>(0) == COPY_4.to_bits::<2>() && self.high.val().any()
        {
            self.distance.next = cat!(self.high.val() == 1 && !self.low.val().any(), bits::<16>(0));
        }
    }
}
