//! Passes beats of one or two words through the framer or the deframer, which take one word in a
//! cycle.
//!
//! Those two act only on the words `END` and `ESCAPE`, and on the word before each. So if a beat
//! has neither, they need see only its second word. The first rides past them as a *passenger*.

use super::super::{END, ESCAPE};
use crate::stream::PipelineRegister;
use crate::stream::prelude::*;
use crate::stream::wide::{BitPacker, Piece, WordsAsBeats};

/// Gives each beat of `W` bytes, 4 or 8, as words. After a full last beat, the end's data are not zeros.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordSplitter<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<W>>,
    pub source: Source<Word>,
    /// The words belong to the code stream, so one of them may be a passenger.
    pub is_in_payload: Signal<In, bool>,
    /// `passenger` is valid, and comes before the word on `source`.
    pub has_passenger: Signal<Out, bool>,
    pub passenger: Signal<Out, Bits<32>>,
    held: Reg<Beat<W>>,
    is_holding: Reg<bool>,
    /// The held beat has two words, and neither is `END` or `ESCAPE`.
    is_plain: Reg<bool>,
    /// The words of the beat that have gone.
    sent: Reg<Bits<2>>,
    arriving: Signal<Local, Lanes<Bits<32>, 2>>,
    words: Signal<Local, Lanes<Bits<32>, 2>>,
    /// The number of whole words in the beat.
    whole: Signal<Local, Bits<2>>,
    /// The place of the word that is offered.
    place: Signal<Local, Bits<2>>,
    finishes: Signal<Local, bool>,
}

#[hdl]
impl<const W: usize> Logic for WordSplitter<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.words.next = bits_as::<Lanes<Bits<32>, 2>>(self.held.q.val().data);
        self.whole.next = self.held.q.val().count.get_bits::<2>(2);
        self.passenger.next = self.words.val()[0];
        self.has_passenger.next =
            W == 8 && self.is_plain.q.val() && self.is_in_payload.val() && self.sent.q.val() == 0;
        self.place.next = self.sent.q.val() + self.has_passenger.val();

        self.source.valid.next = self.is_holding.q.val();
        self.source.beat.next.data = self.words.val()[0];
        if W == 8 && self.place.val() == 1 {
            self.source.beat.next.data = self.words.val()[1];
        }
        self.source.beat.next.tail = bit_cast::<2, 7>(self.held.q.val().count);
        self.source.beat.next.end = self.place.val() == self.whole.val();
        self.source.beat.next.error = self.held.q.val().error;
        self.finishes.next = self.source.beat.val().end
            || (!self.held.q.val().last && self.place.val() + 1 == self.whole.val());

        self.sink.ready.next =
            !self.is_holding.q.val() || (self.source.ready.val() && self.finishes.val());
        self.arriving.next = bits_as::<Lanes<Bits<32>, 2>>(self.sink.beat.val().data);
        if self.sink.ready.val() {
            self.held.d.next = self.sink.beat.val();
            self.is_holding.d.next = self.sink.valid.val();
            self.sent.d.next = 0.into();
            self.is_plain.d.next = self.sink.beat.val().count.get_bit(3);
            for i in 0..2 {
                if self.arriving.val()[i] == END.to_bits::<32>()
                    || self.arriving.val()[i] == ESCAPE.to_bits::<32>()
                {
                    self.is_plain.d.next = false;
                }
            }
        } else if self.source.ready.val() {
            self.sent.d.next = (self.place.val() + 1) & ((W - 1) >> 1).to_bits::<2>();
        }
        if self.reset.val() {
            self.is_holding.d.next = false;
        }
    }
}

record! {
    /// One word, or with `has_second` two. Only a word alone can end its packet.
    pub struct Words {
        pub first: Word,
        pub second: Bits<32>,
        pub has_second: bool,
    }
}

/// Gives one or two words as a piece of `B` bits to pack.
#[block]
#[derive(LogicBlock, Default)]
struct WordsAsPieces<const B: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Words>,
    source: Source<Piece<B>>,
}

stage!([const B: usize] WordsAsPieces<B>: Words => Piece<B>);

#[hdl]
impl<const B: usize> Logic for WordsAsPieces<B> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next = bits_as::<Piece<B>>(false);
        self.source.beat.next.code.bits = bit_cast::<B, 32>(self.sink.beat.val().first.data);
        self.source.beat.next.code.length = 32.into();
        self.source.beat.next.last = self.sink.beat.val().first.end;
        self.source.beat.next.error = self.sink.beat.val().first.error;
        if self.sink.beat.val().first.end {
            self.source.beat.next.code.length =
                bit_cast::<10, 2>(self.sink.beat.val().first.tail) << 3;
            // A damaged pad has bits above its length, which the packer would put into the next packet.
            if B > 32 && self.sink.beat.val().first.error {
                self.source.beat.next.code.bits = 0.into();
            }
        } else if self.sink.beat.val().has_second {
            self.source.beat.next.code.bits = self.source.beat.val().code.bits
                | bit_cast::<B, 64>(bit_cast::<64, 32>(self.sink.beat.val().second) << 32);
            self.source.beat.next.code.length = 64.into();
        }
    }
}

/// Gathers the words into beats of `W` bytes, which are `B` bits.
pub fn word_joiner<const B: usize, const W: usize>() -> Pipeline<Words, Beat<W>> {
    let mut pieces = Pipeline::of("pieces", WordsAsPieces::<B>::default());
    if B > 32 {
        pieces =
            pieces.then("piece", PipelineRegister::default()).then("joiner", BitPacker::new(8));
    }
    pieces.then("beats", WordsAsBeats::default())
}
