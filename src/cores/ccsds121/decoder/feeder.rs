//! Writes the code stream into the rings, a little ahead of the scanner.

use super::ring::{Address, RingWrite};
use crate::stream::prelude::*;

/// The words of the scanner's ring.
pub const SCANNED_WORDS: usize = 8;
/// The most words by which the writes may lead the scanner. The scanner may go back by two words,
/// and room is granted a word late.
const MOST_LEAD: usize = SCANNED_WORDS - 3;

/// Writes each word of a packet to both rings, and then zeros until the scanner has found its end.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordFeeder<const B: usize, const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<W>>,
    pub write: Signal<Out, RingWrite<B>>,
    /// Where the scanner reads.
    pub position: Signal<In, Address>,
    /// The fields' ring can take a few more words.
    pub has_room: Signal<In, bool>,
    /// The scanner is done with the packet. Once this falls, the next packet starts at
    /// `write.address`.
    pub closes: Signal<In, bool>,
    /// The window at `position` has been written.
    pub is_available: Signal<Out, bool>,
    /// `position` is past the packet's end.
    pub is_beyond: Signal<Out, bool>,
    /// Less than a byte lies between `position` and the packet's end.
    pub is_in_last_byte: Signal<Out, bool>,
    pub has_error: Signal<Out, bool>,
    written: Reg<Address>,
    may_write: Reg<bool>,
    has_ended: Reg<bool>,
    end: Reg<Address>,
    error: Reg<bool>,
    /// The bits by which the writes lead the start of `position`'s word, as a signed number.
    lead: Signal<Local, Address>,
    /// The bits from `position` to the packet's end, as a signed number.
    left: Signal<Local, Address>,
    within_word: Signal<Local, Address>,
    bytes: Signal<Local, Bytes<W>>,
}

#[hdl]
impl<const B: usize, const W: usize> Logic for WordFeeder<B, W> {
    fn update(&mut self) {
        wire_up!(self);
        self.within_word.next = (B - 1).to_bits();
        self.write.next.address = self.written.q.val() & !self.within_word.val();
        self.lead.next = self.write.val().address - (self.position.val() & !self.within_word.val());
        self.left.next = self.end.q.val() - self.position.val();
        self.is_available.next = !self.lead.val().get_bit(14)
            && ((self.lead.val() >> 1) & !self.within_word.val()).any();
        self.is_beyond.next = self.has_ended.q.val() && self.left.val().get_bit(14);
        self.is_in_last_byte.next = self.has_ended.q.val() && !(self.left.val() >> 3).any();
        self.has_error.next = self.error.q.val();

        self.may_write.d.next = self.has_room.val()
            && (self.lead.val().get_bit(14) || self.lead.val() < (MOST_LEAD * B).to_bits::<15>())
            && !self.closes.val();
        self.sink.ready.next = self.may_write.q.val() && !self.has_ended.q.val();
        self.write.next.is_valid = self.may_write.q.val()
            && !self.closes.val()
            && (self.sink.valid.val() || self.has_ended.q.val());
        for i in 0..W {
            self.bytes.next[i] = self.sink.beat.val().data[W - 1 - i];
        }
        self.write.next.word = bits_as::<Bits<B>>(self.bytes.val());
        if self.has_ended.q.val() {
            self.write.next.word = 0.into();
        }

        if self.write.val().is_valid {
            self.written.d.next = self.write.val().address + B.to_bits::<15>();
        }
        if !self.has_ended.q.val() {
            self.end.d.next = self.write.val().address
                + (bit_cast::<15, 7>(self.sink.beat.val().count & (2 * W - 1).to_bits::<7>()) << 3);
            self.error.d.next = self.sink.beat.val().error;
        }
        if self.sink.valid.val() && self.sink.ready.val() && self.sink.beat.val().last {
            self.has_ended.d.next = true;
        }
        if self.reset.val() || self.closes.val() {
            self.has_ended.d.next = false;
        }
        if self.reset.val() {
            self.written.d.next = 0.into();
            self.may_write.d.next = false;
        }
    }
}
