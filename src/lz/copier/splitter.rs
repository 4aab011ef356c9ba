//! Cuts phrases into steps of at most a beat.

use super::Phrase;
use crate::stream::prelude::*;

/// Cuts each copy into steps of at most a beat, none of which reads what it writes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Splitter<const N: usize, const L: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Phrase<N, L>>,
    source: Source<Phrase<N, L>>,
    /// The phrase being cut. Its `length` counts the bytes that are left.
    held: Reg<Phrase<N, L>>,
    is_holding: Reg<bool>,
    /// The most bytes of the present step.
    span: Reg<Bits<5>>,
    /// The present step has only the literals, since the copy may read them.
    leads: Reg<bool>,
    step: Reg<Phrase<N, L>>,
    has_step: Reg<bool>,
    finishes: Signal<Local, bool>,
}

stage!([const N: usize, const L: usize] Splitter<N, L>: Phrase<N, L> => Phrase<N, L>);
inputs!([const N: usize, const L: usize] Splitter<N, L>:
    clock, reset, sink.valid, sink.beat, source.ready);

#[hdl]
impl<const N: usize, const L: usize> Logic for Splitter<N, L> {
    fn update(&mut self) {
        wire_up!(self);
        self.finishes.next = !self.is_holding.q.val()
            || self.held.q.val().length <= bit_cast::<9, 5>(self.span.q.val());
        self.sink.ready.next = self.source.ready.val() && self.finishes.val();
        self.source.valid.next = self.has_step.q.val();
        self.source.beat.next = self.step.q.val();
        if self.source.ready.val() {
            self.has_step.d.next = self.is_holding.q.val();
            self.step.d.next = self.held.q.val();
            self.step.d.next.length = self.held.q.val().length & (2 * N - 1).to_bits::<9>();
            self.span.d.next = N.to_bits();
            self.leads.d.next = false;
            if self.finishes.val() {
                self.held.d.next = self.sink.beat.val();
                self.is_holding.d.next = self.sink.valid.val();
                if self.sink.beat.val().copies
                    && self.sink.beat.val().offset < (N - 1).to_bits::<16>()
                {
                    self.span.d.next = (bit_cast::<5, 16>(self.sink.beat.val().offset) + 1)
                        & (N - 1).to_bits::<5>();
                    if L > 0 && self.sink.beat.val().leading.any() {
                        self.span.d.next = bit_cast::<5, L>(self.sink.beat.val().leading);
                        self.leads.d.next = true;
                    }
                }
            } else {
                self.step.d.next.length = bit_cast::<9, 5>(self.span.q.val());
                self.held.d.next.length =
                    self.held.q.val().length - bit_cast::<9, 5>(self.span.q.val());
                if L > 0 {
                    self.held.d.next.leading = 0.into();
                }
                if L > 0 && self.leads.q.val() {
                    self.span.d.next =
                        (bit_cast::<5, 16>(self.held.q.val().offset) + 1) & (N - 1).to_bits::<5>();
                } else if self.span.q.val() != N.to_bits::<5>() {
                    // A whole period has been copied, so twice the distance has the same bytes.
                    self.held.d.next.offset = (bit_cast::<16, 5>(self.span.q.val()) << 1) - 1;
                    if self.span.q.val() < (N >> 1).to_bits::<5>() {
                        self.span.d.next = self.span.q.val() << 1;
                    }
                }
            }
        }
        if self.reset.val() {
            self.is_holding.d.next = false;
            self.has_step.d.next = false;
        }
    }
}
