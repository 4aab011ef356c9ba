//! xxHash32 with the seed 0, which is LZ4's checksum, at a beat a cycle.
//!
//! ```text
//! beats ─▶ words ─▶ stripe mixer ─▶ + length ─▶ finishers, in turn ─▶ hash
//!    ╰─▶ tail ───────────────────────────────────╯
//! ```
//!
//! Each accumulator multiplies once in 16 bytes, so that loop has 16 ÷ `N` cycles, and at most four.

mod finisher;
mod multiplier;
mod stripes;

use crate::stream::prelude::*;
use finisher::{Finisher, Tail};
use stripes::{StripeMixer, StripeStep};

const PRIME_1: usize = 0x9e37_79b1;
const PRIME_2: usize = 0x85eb_ca77;
const PRIME_3: usize = 0xc2b2_ae3d;
const PRIME_4: usize = 0x27d4_eb2f;
const PRIME_5: usize = 0x1656_67b1;
const STRIPE: usize = 16;

/// The xxHash32 of each packet, whose beats have `N` bytes, at most 16. It cannot be stalled.
#[block]
#[derive(LogicBlock, Default)]
pub struct XxHash32<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub beat: Signal<In, Beat<N>>,
    /// High for one cycle for each packet, in their order.
    pub done: Signal<Out, bool>,
    pub sum: Signal<Out, Bits<32>>,
    /// The number of a stripe's last step.
    last_step: Setting<Bits<2>>,
    /// The bytes of a step, less one.
    step_mask: Setting<Bits<4>>,
    /// The packet's bytes so far, modulo 2³².
    length: Reg<Bits<32>>,
    /// The packet has filled a stripe.
    has_stripe: Reg<bool>,
    stripe: Reg<Bytes<STRIPE>>,
    /// The latest bytes, which are a step's words.
    latest: Vec<Reg<Bits<8>>>,
    number: Reg<Bits<2>>,
    is_flushing: Reg<bool>,
    step: Reg<StripeStep>,
    mixer: StripeMixer,
    /// These three describe the packet that has just ended.
    tail: Reg<Tail>,
    final_length: Reg<Bits<32>>,
    is_short: Reg<bool>,
    start: Reg<Bits<32>>,
    starts: Reg<bool>,
    finishers: Vec<Finisher>,
    /// A one for the finisher that starts next.
    newest: Reg<Bits<8>>,
    /// A one for the finisher that ends next.
    oldest: Reg<Bits<8>>,
    turns_mask: Setting<Bits<8>>,
    result: Reg<Bits<32>>,
    is_done: Reg<bool>,
    place: Signal<Local, Bits<4>>,
    steps: Signal<Local, bool>,
    ends_stripe: Signal<Local, bool>,
    finishes: Signal<Local, bool>,
}

impl<const N: usize> XxHash32<N> {
    /// The steps of a stripe. No beat may come for this many cycles after a last one.
    pub const STEPS: usize = if N < 4 { 4 } else { STRIPE / N };
    /// The most cycles for which a packet keeps a finisher. With `n` finishers, a packet's last
    /// beat and that of the `n`th packet after it must be at least this far apart.
    pub const FINISHING_CYCLES: usize = 48;

    /// A hasher with up to 8 `finishers`.
    pub fn new(finishers: usize) -> Self {
        let step_bytes = STRIPE / Self::STEPS;
        Self {
            last_step: Setting::of(Self::STEPS - 1),
            step_mask: Setting::of(step_bytes - 1),
            latest: many(step_bytes),
            mixer: StripeMixer::new(step_bytes / 4),
            finishers: (0..finishers).map(|_| Finisher::new()).collect(),
            turns_mask: Setting::of((1 << finishers) - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for XxHash32<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.done.next = self.is_done.q.val();
        self.sum.next = self.result.q.val() ^ (self.result.q.val() >> 16);

        self.place.next = bit_cast::<4, 32>(self.length.q.val()) & (STRIPE - N).to_bits::<4>();
        self.steps.next = self.is_flushing.q.val()
            || (self.valid.val()
                && (self.beat.val().count & N.to_bits::<7>()).any()
                && !((self.place.val() + (N & 15).to_bits::<4>()) & self.step_mask.val()).any());
        self.ends_stripe.next = self.steps.val() && self.number.q.val() == self.last_step.val();
        self.step.d.next.valid = self.steps.val();
        self.step.d.next.number = self.number.q.val();
        self.step.d.next.is_first = !self.has_stripe.q.val();
        self.step.d.next.is_final = self.ends_stripe.val() && self.is_flushing.q.val();
        if self.steps.val() {
            self.number.d.next = (self.number.q.val() + 1) & self.last_step.val();
        }
        if self.valid.val() {
            self.length.d.next = self.length.q.val()
                + bit_cast::<32, 7>(self.beat.val().count & (2 * N - 1).to_bits::<7>());
            self.is_flushing.d.next = self.beat.val().last;
            for i in 0..self.latest.len() {
                self.latest[i].d.next = self.beat.val().data[i % N];
            }
            for i in N..self.latest.len() {
                self.latest[i - N].d.next = self.latest[i].q.val();
            }
            for i in 0..STRIPE {
                if self.place.val() == (i & (STRIPE - N)).to_bits::<4>() {
                    self.stripe.d.next[i] = self.beat.val().data[i % N];
                }
            }
        }
        if self.ends_stripe.val() {
            self.has_stripe.d.next = !self.is_flushing.q.val();
        }
        if self.is_flushing.q.val() && self.number.q.val() == self.last_step.val() {
            self.tail.d.next.words = bits_as::<Lanes<Bits<32>, 4>>(self.stripe.q.val());
            self.tail.d.next.count = bit_cast::<4, 32>(self.length.q.val());
            self.final_length.d.next = self.length.q.val();
            self.is_short.d.next = !self.has_stripe.q.val();
            self.length.d.next = 0.into();
            self.is_flushing.d.next = false;
        }

        self.mixer.step.next = self.step.q.val();
        for i in 0..self.mixer.words.len() {
            self.mixer.words[i].next = cat!(
                self.latest[4 * i + 3].q.val(),
                self.latest[4 * i + 2].q.val(),
                self.latest[4 * i + 1].q.val(),
                self.latest[4 * i].q.val()
            );
        }
        self.starts.d.next = self.mixer.done.val();
        self.start.d.next = self.mixer.merged.val() + self.final_length.q.val();
        if self.is_short.q.val() {
            self.start.d.next =
                PRIME_5.to_bits::<32>() + bit_cast::<32, 4>(self.tail.q.val().count);
        }

        self.finishes.next = false;
        self.result.d.next = self.finishers[0].hash.val();
        for i in 0..self.finishers.len() {
            self.finishers[i].starts.next = self.starts.q.val() && self.newest.q.val().get_bit(i);
            self.finishers[i].start.next = self.start.q.val();
            self.finishers[i].tail.next = self.tail.q.val();
            self.finishers[i].is_taken.next = self.oldest.q.val().get_bit(i);
            if self.oldest.q.val().get_bit(i) {
                self.finishes.next = self.finishers[i].is_done.val();
                self.result.d.next = self.finishers[i].hash.val();
            }
        }
        self.is_done.d.next = self.finishes.val();
        if self.starts.q.val() {
            self.newest.d.next = (self.newest.q.val() << 1) & self.turns_mask.val();
            if !(self.newest.q.val() & (self.turns_mask.val() >> 1)).any() {
                self.newest.d.next = 1.into();
            }
        }
        if self.finishes.val() {
            self.oldest.d.next = (self.oldest.q.val() << 1) & self.turns_mask.val();
            if !(self.oldest.q.val() & (self.turns_mask.val() >> 1)).any() {
                self.oldest.d.next = 1.into();
            }
        }

        if self.reset.val() {
            self.length.d.next = 0.into();
            self.has_stripe.d.next = false;
            self.number.d.next = 0.into();
            self.is_flushing.d.next = false;
            self.step.d.next = bits_as::<StripeStep>(false);
            self.starts.d.next = false;
            self.newest.d.next = 1.into();
            self.oldest.d.next = 1.into();
            self.is_done.d.next = false;
        }
    }
}
