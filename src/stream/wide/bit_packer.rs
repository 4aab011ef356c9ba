//! Packs a code a cycle into words, the first bit lowest.
//!
//! ```text
//! piece ─▶ place ─▶ rotate ─▶ merge with the pending bits ─▶ word
//! ```

use super::Codeword;
use crate::stream::prelude::*;

record! {
    /// At most `B` bits: a code before packing, or a word after it. A *run* is the pieces up to a
    /// `last`.
    pub struct Piece<const B: usize> {
        pub code: Codeword<B>,
        /// Before packing: zeros follow it, up to the next byte.
        pub aligns: bool,
        /// The piece ends its run. Only such a word can be short.
        pub last: bool,
        /// With `last`: the packet has failed.
        pub error: bool,
        /// With `last`: two bits for the packer's owner.
        pub user: Bits<2>,
    }
}

record! {
    /// What a piece does to the word that is being filled.
    struct Effect {
        valid: bool,
        /// The piece completes the word, or ends the run.
        emits: bool,
        /// The piece ends the run, and some of it falls in the next word.
        spills: bool,
        /// The bits that the word has with this piece.
        length: Bits<10>,
        last: bool,
        error: bool,
        user: Bits<2>,
    }
}

/// Packs a piece in every cycle into words of `B` bits. Each run starts a new word.
#[block]
#[derive(LogicBlock, Default)]
pub struct BitPacker<const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Piece<B>>,
    pub source: Source<Piece<B>>,
    /// A mask of the bits that a position can have.
    position_mask: Setting<Bits<10>>,
    /// The bits of the present word that earlier pieces have filled.
    position: Reg<Bits<10>>,
    placed: Reg<Effect>,
    bits: Reg<Bits<B>>,
    shift: Reg<Bits<10>>,
    turned: Reg<Effect>,
    /// The piece at its place; what does not fit comes round to the bottom.
    rotated: Reg<Bits<B>>,
    is_free: Reg<Bits<B>>,
    pending: Reg<Bits<B>>,
    /// If `owed.emits`, then `pending` is a finished word, which leaves while the next one starts.
    owed: Reg<Effect>,
    word: Reg<Piece<B>>,
    has_word: Reg<bool>,
    total: Signal<Local, Bits<11>>,
    leaving: Signal<Local, Effect>,
}

stage!([const B: usize] BitPacker<B>: Piece<B> => Piece<B>);
inputs!([const B: usize] BitPacker<B>:
    clock, reset, sink.valid, sink.beat, source.ready);

impl<const B: usize> BitPacker<B> {
    /// A packer for pieces whose lengths are multiples of `grain`, a power of two.
    pub fn new(grain: usize) -> Self {
        Self { position_mask: Setting::of(B.next_power_of_two() - grain), ..Self::default() }
    }
}

#[hdl]
impl<const B: usize> Logic for BitPacker<B> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.has_word.q.val();
        self.source.beat.next = self.word.q.val();

        self.total.next = bit_cast::<11, 10>(self.position.q.val())
            + bit_cast::<11, 10>(self.sink.beat.val().code.length);
        if self.sink.beat.val().aligns {
            self.total.next = (self.total.val() + 7) & !bits::<11>(7);
        }
        self.leaving.next = self.turned.q.val();
        if self.owed.q.val().emits {
            self.leaving.next = self.owed.q.val();
        }

        if self.source.ready.val() {
            self.bits.d.next = self.sink.beat.val().code.bits;
            self.shift.d.next = self.position.q.val();
            self.placed.d.next.valid = self.sink.valid.val();
            self.placed.d.next.emits = self.sink.valid.val()
                && (self.sink.beat.val().last || self.total.val() >= B.to_bits::<11>());
            self.placed.d.next.spills = self.sink.valid.val()
                && self.sink.beat.val().last
                && self.total.val() > B.to_bits::<11>();
            self.placed.d.next.length = bit_cast::<10, 11>(self.total.val());
            self.placed.d.next.last = self.sink.beat.val().last;
            self.placed.d.next.error = self.sink.beat.val().error;
            self.placed.d.next.user = self.sink.beat.val().user;
            if self.sink.valid.val() {
                self.position.d.next =
                    bit_cast::<10, 11>(self.total.val()) & self.position_mask.val();
                // For a power of two, the mask has done this.
                if self.position_mask.val() >= B.to_bits::<10>()
                    && self.total.val() >= B.to_bits::<11>()
                {
                    self.position.d.next = bit_cast::<10, 11>(self.total.val() - B.to_bits::<11>());
                }
                if self.sink.beat.val().last {
                    self.position.d.next = 0.into();
                }
            }

            self.turned.d.next = self.placed.q.val();
            self.rotated.d.next = self.bits.q.val().rotate_left(self.shift.q.val());
            self.is_free.d.next = !bits::<B>(0) << self.shift.q.val();

            self.has_word.d.next = self.leaving.val().emits;
            self.word.d.next.aligns = false;
            self.word.d.next.last = self.leaving.val().last && !self.leaving.val().spills;
            self.word.d.next.error = self.leaving.val().error;
            self.word.d.next.user = self.leaving.val().user;
            self.word.d.next.code.length = self.leaving.val().length;
            if self.leaving.val().spills || !self.leaving.val().last {
                self.word.d.next.code.length = B.to_bits();
            }
            self.owed.d.next = self.turned.q.val();
            self.owed.d.next.spills = false;
            if self.owed.q.val().emits {
                // This piece starts a word, so all of it fits.
                self.word.d.next.code.bits = self.pending.q.val();
                self.pending.d.next = 0.into();
                if self.turned.q.val().valid {
                    self.pending.d.next = self.rotated.q.val();
                }
            } else {
                self.word.d.next.code.bits =
                    self.pending.q.val() | (self.rotated.q.val() & self.is_free.q.val());
                self.owed.d.next.emits = self.turned.q.val().spills;
                self.owed.d.next.length = self.turned.q.val().length - B.to_bits::<10>();
                if self.turned.q.val().emits {
                    self.pending.d.next = self.rotated.q.val() & !self.is_free.q.val();
                } else if self.turned.q.val().valid {
                    self.pending.d.next = self.pending.q.val() | self.rotated.q.val();
                }
            }
        }

        if self.reset.val() {
            self.position.d.next = 0.into();
            self.placed.d.next = bits_as::<Effect>(false);
            self.turned.d.next = bits_as::<Effect>(false);
            self.pending.d.next = 0.into();
            self.owed.d.next.emits = false;
            self.has_word.d.next = false;
        }
    }
}

/// Gives words of `B` bits as beats of `N` bytes, with each packet's last byte filled with zeros.
#[block]
#[derive(LogicBlock, Default)]
pub struct WordsAsBeats<const B: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Piece<B>>,
    pub source: Source<Beat<N>>,
}

stage!([const B: usize, const N: usize] WordsAsBeats<B, N>: Piece<B> => Beat<N>);

#[hdl]
impl<const B: usize, const N: usize> Logic for WordsAsBeats<B, N> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = bits_as::<Bytes<N>>(self.sink.beat.val().code.bits);
        self.source.beat.next.count =
            bit_cast::<7, 10>((self.sink.beat.val().code.length + 7) >> 3);
        self.source.beat.next.last = self.sink.beat.val().last;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}
