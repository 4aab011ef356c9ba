//! Packs a code a cycle into words, first bit lowest, and fills a packet's last byte with zeros.

use super::prelude::*;

/// Packs a code a cycle into words of 32 bits. A code's bits above its length must be zero.
#[block]
#[derive(LogicBlock, Default)]
pub struct Packer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Code>,
    pub source: Source<Word>,
    pending: Reg<Bits<32>>,
    /// The bits in `pending`.
    count: Reg<Bits<5>>,
    placed: Signal<Local, Bits<64>>,
    total: Signal<Local, Bits<6>>,
    is_full: Signal<Local, bool>,
}

stage!(Packer: Code => Word);

#[hdl]
impl Logic for Packer {
    fn update(&mut self) {
        wire_up!(self);
        self.placed.next = bit_cast::<64, 32>(self.sink.beat.val().bits) << self.count.q.val();
        self.total.next = bit_cast::<6, 5>(self.count.q.val()) + self.sink.beat.val().length;
        if self.sink.beat.val().end {
            self.placed.next = 0.into();
            self.total.next = (bit_cast::<6, 5>(self.count.q.val()) + 7) & 0x38;
        }
        self.is_full.next = self.total.val().get_bit(5);

        // If the padding fills the word, the end waits for a beat of its own.
        self.sink.ready.next = self.source.ready.val()
            && !(self.sink.valid.val() && self.sink.beat.val().end && self.is_full.val());
        self.source.valid.next =
            self.sink.valid.val() && (self.is_full.val() || self.sink.beat.val().end);
        self.source.beat.next.data = self.pending.q.val() | self.placed.val().get_bits::<32>(0);
        self.source.beat.next.tail = self.total.val().get_bits::<2>(3);
        self.source.beat.next.end = !self.is_full.val();
        self.source.beat.next.error = self.sink.beat.val().error;

        if self.sink.valid.val() && self.source.ready.val() {
            self.pending.d.next = self.source.beat.val().data;
            self.count.d.next = self.total.val().get_bits::<5>(0);
            if self.source.valid.val() {
                self.pending.d.next = self.placed.val().get_bits::<32>(32);
            }
            if self.sink.beat.val().end {
                self.count.d.next = 0.into();
            }
        }
        if self.reset.val() {
            self.pending.d.next = 0.into();
            self.count.d.next = 0.into();
        }
    }
}
