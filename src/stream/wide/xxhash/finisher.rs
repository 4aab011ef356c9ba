//! The end of a hash: the bytes after the last whole stripe, and then the avalanche.

use super::multiplier::Multiplier;
use super::{PRIME_1, PRIME_2, PRIME_3, PRIME_4, PRIME_5};
use crate::stream::prelude::*;

record! {
    /// A packet's bytes after its last whole stripe.
    pub struct Tail {
        pub words: Lanes<Bits<32>, 4>,
        pub count: Bits<4>,
    }
}

states! {
    /// What the finisher multiplies next.
    enum FinisherState {
        Idle,
        /// Nothing yet, while the tail's first word is fetched.
        Starting,
        /// The tail's next word or byte; after those, the hash for the avalanche.
        Tail,
        AfterWord,
        AfterByte,
        Avalanche,
        Done,
    }
}

/// Finishes one hash, with one multiplication every three cycles. A hash takes at most 14 of them.
#[block]
#[derive(LogicBlock, Default)]
pub struct Finisher {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// Starts a hash from `start` and `tail`. The finisher must be idle.
    pub starts: Signal<In, bool>,
    pub start: Signal<In, Bits<32>>,
    pub tail: Signal<In, Tail>,
    /// `hash` is valid, and holds until `is_taken`.
    pub is_done: Signal<Out, bool>,
    pub hash: Signal<Out, Bits<32>>,
    pub is_taken: Signal<In, bool>,
    state: Reg<FinisherState>,
    held: Reg<Tail>,
    /// The bytes of the tail that have gone in.
    place: Reg<Bits<4>>,
    /// The word at `place`, a cycle late.
    word: Reg<Bits<32>>,
    /// Less than a word is left.
    has_only_bytes: Reg<bool>,
    /// Nothing is left.
    is_spent: Reg<bool>,
    running: Reg<Bits<32>>,
    operand: Reg<Bits<32>>,
    factor: Reg<Bits<32>>,
    /// The product is added to the hash, and does not replace it.
    adds: Reg<bool>,
    /// A one that marks which of its cycles a multiplication is in.
    busy: Reg<Bits<2>>,
    multiplier: Multiplier,
    word_place: Signal<Local, Bits<2>>,
    bytes: Signal<Local, Bytes<4>>,
    kept: Signal<Local, Bits<32>>,
}

impl Finisher {
    pub fn new() -> Self {
        Self { multiplier: Multiplier::new(1), ..Self::default() }
    }
}

#[hdl]
impl Logic for Finisher {
    fn update(&mut self) {
        wire_up!(self);
        self.is_done.next = self.state.q.val() == FinisherState::Done && !self.busy.q.val().any();
        self.hash.next = self.running.q.val();
        self.multiplier.advances.next = true;
        self.multiplier.left.next = self.operand.q.val();
        self.multiplier.right.next = self.factor.q.val();
        self.word_place.next = self.place.q.val().get_bits::<2>(2);
        self.word.d.next = self.held.q.val().words[self.word_place.val()];
        self.has_only_bytes.d.next =
            self.word_place.val() == self.held.q.val().count.get_bits::<2>(2);
        self.is_spent.d.next = self.place.q.val() == self.held.q.val().count;
        self.bytes.next = bits_as::<Bytes<4>>(self.word.q.val());
        self.kept.next = 0.into();
        if self.adds.q.val() {
            self.kept.next = self.running.q.val();
        }

        self.busy.d.next = self.busy.q.val() << 1;
        if self.busy.q.val().get_bit(1) {
            self.running.d.next = self.kept.val() + self.multiplier.product.val();
        }
        if !self.busy.q.val().any() {
            self.busy.d.next = 1.into();
            self.adds.d.next = false;
            match self.state.q.val() {
                FinisherState::Idle => {
                    self.busy.d.next = 0.into();
                    self.held.d.next = self.tail.val();
                    self.running.d.next = self.start.val();
                    self.place.d.next = 0.into();
                    if self.starts.val() {
                        self.state.d.next = FinisherState::Starting;
                    }
                }
                FinisherState::Starting => {
                    self.busy.d.next = 0.into();
                    self.state.d.next = FinisherState::Tail;
                }
                FinisherState::Tail => {
                    if self.is_spent.q.val() {
                        self.operand.d.next = self.running.q.val() ^ (self.running.q.val() >> 15);
                        self.factor.d.next = PRIME_2.to_bits();
                        self.state.d.next = FinisherState::Avalanche;
                    } else if self.has_only_bytes.q.val() {
                        self.operand.d.next =
                            bit_cast::<32, 8>(self.bytes.val()[self.place.q.val()]);
                        self.factor.d.next = PRIME_5.to_bits();
                        self.adds.d.next = true;
                        self.state.d.next = FinisherState::AfterByte;
                    } else {
                        self.operand.d.next = self.word.q.val();
                        self.factor.d.next = PRIME_3.to_bits();
                        self.adds.d.next = true;
                        self.state.d.next = FinisherState::AfterWord;
                    }
                }
                FinisherState::AfterWord => {
                    self.operand.d.next = self.running.q.val().rotate_left(17);
                    self.factor.d.next = PRIME_4.to_bits();
                    self.place.d.next = self.place.q.val() + 4;
                    self.state.d.next = FinisherState::Tail;
                }
                FinisherState::AfterByte => {
                    self.operand.d.next = self.running.q.val().rotate_left(11);
                    self.factor.d.next = PRIME_1.to_bits();
                    self.place.d.next = self.place.q.val() + 1;
                    self.state.d.next = FinisherState::Tail;
                }
                FinisherState::Avalanche => {
                    self.operand.d.next = self.running.q.val() ^ (self.running.q.val() >> 13);
                    self.factor.d.next = PRIME_3.to_bits();
                    self.state.d.next = FinisherState::Done;
                }
                FinisherState::Done => {
                    self.busy.d.next = 0.into();
                    if self.is_taken.val() {
                        self.state.d.next = FinisherState::Idle;
                    }
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = FinisherState::Idle;
            self.busy.d.next = 0.into();
        }
    }
}
