//! The compressed side of a core: transfers of `K` bytes as words of four, and back.

use super::Transfer;
use super::prelude::*;

/// Fails a packet with a short transfer before its last, or a gap in `keep`.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordInput<const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Transfer<K>>,
    pub source: Source<Word>,
    gathered: Reg<Bits<32>>,
    /// The bytes in `gathered`.
    count: Reg<Bits<2>>,
    failed: Reg<bool>,
    /// The last transfer filled a word, and the end has yet to follow it.
    closing: Reg<bool>,
    keep: Signal<Local, Bits<K>>,
    /// The transfer's bytes, with zeros for those not kept.
    kept: Signal<Local, Bits<32>>,
    total: Signal<Local, Bits<3>>,
    is_full: Signal<Local, bool>,
    is_ragged: Signal<Local, bool>,
}

stage!([const K: usize] WordInput<K>: Transfer<K> => Word);

#[hdl]
impl<const K: usize> Logic for WordInput<K> {
    fn update(&mut self) {
        wire_up!(self);
        self.keep.next = self.sink.beat.val().keep;
        self.kept.next = bits_as::<Bits<32>>(self.sink.beat.val().data);
        self.total.next = bit_cast::<3, 2>(self.count.q.val());
        for i in 0..K {
            self.total.next = self.total.val() + self.keep.val().get_bit(i);
            if !self.keep.val().get_bit(i) {
                self.kept.next = self.kept.val() & !(bits::<32>(0xff) << (8 * i).to_bits::<5>());
            }
        }
        self.is_full.next = self.total.val().get_bit(2);
        self.is_ragged.next = (self.keep.val() & (self.keep.val() + 1)).any()
            || (!self.sink.beat.val().last && self.keep.val().any() && !self.keep.val().all());

        self.sink.ready.next = self.source.ready.val() && !self.closing.q.val();
        self.source.valid.next =
            self.sink.valid.val() && (self.is_full.val() || self.sink.beat.val().last);
        self.source.beat.next.data = self.gathered.q.val()
            | (self.kept.val() << (bit_cast::<5, 2>(self.count.q.val()) << 3));
        self.source.beat.next.tail = bit_cast::<2, 3>(self.total.val());
        self.source.beat.next.end = !self.is_full.val();
        self.source.beat.next.error = self.failed.q.val() || self.is_ragged.val();
        if self.closing.q.val() {
            self.source.valid.next = true;
            self.source.beat.next.data = 0.into();
            self.source.beat.next.tail = 0.into();
            self.source.beat.next.end = true;
            self.source.beat.next.error = self.failed.q.val();
        }

        if self.source.ready.val() && (self.sink.valid.val() || self.closing.q.val()) {
            self.gathered.d.next = self.source.beat.val().data;
            self.count.d.next = self.source.beat.val().tail;
            self.failed.d.next = self.source.beat.val().error;
            if self.source.valid.val() {
                self.gathered.d.next = 0.into();
                self.count.d.next = 0.into();
                self.failed.d.next = self.source.beat.val().error && !self.source.beat.val().end;
                self.closing.d.next = self.sink.beat.val().last && !self.source.beat.val().end;
            }
        }
        if self.reset.val() {
            self.gathered.d.next = 0.into();
            self.count.d.next = 0.into();
            self.failed.d.next = false;
            self.closing.d.next = false;
        }
    }
}

/// Cuts words of four bytes into transfers of the bus's width.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordOutput<const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Transfer<K>>,
    /// The bytes of the word that have gone.
    sent: Reg<Bits<2>>,
    left: Signal<Local, Bits<3>>,
    finishes_word: Signal<Local, bool>,
}

stage!([const K: usize] WordOutput<K>: Word => Transfer<K>);

#[hdl]
impl<const K: usize> Logic for WordOutput<K> {
    fn update(&mut self) {
        wire_up!(self);
        self.left.next = bits::<3>(4) - bit_cast::<3, 2>(self.sent.q.val());
        if self.sink.beat.val().end {
            self.left.next = bit_cast::<3, 2>(self.sink.beat.val().tail - self.sent.q.val());
        }
        self.finishes_word.next = self.left.val() <= K.to_bits::<3>();
        self.sink.ready.next = self.source.ready.val() && self.finishes_word.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = bits_as::<Bytes<K>>(
            self.sink.beat.val().data >> (bit_cast::<5, 2>(self.sent.q.val()) << 3),
        );
        self.source.beat.next.keep = bit_cast::<K, 8>(!(bits::<8>(0xff) << self.left.val()));
        self.source.beat.next.last = self.sink.beat.val().end && self.finishes_word.val();
        self.source.beat.next.user = self.source.beat.val().last && self.sink.beat.val().error;

        if self.reset.val() || (self.sink.valid.val() && self.sink.ready.val()) {
            self.sent.d.next = 0.into();
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.sent.d.next = self.sent.q.val() + (K & 3).to_bits::<2>();
        }
    }
}
