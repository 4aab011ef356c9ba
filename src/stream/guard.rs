//! Fails a packet at its first symbol outside the alphabet.

use super::prelude::*;

/// Drops the rest of a packet, and fails it, from its first symbol outside the alphabet.
#[block]
#[derive(LogicBlock, Default)]
pub struct AlphabetGuard<const I: usize, const O: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<I>>,
    pub source: Source<Token<O>>,
    largest: Setting<Bits<I>>,
    /// False if every value of the input is a symbol, which leaves only wires.
    checks: Setting<bool>,
    failed: Reg<bool>,
    drops: Signal<Local, bool>,
}

stage!([const I: usize, const O: usize] AlphabetGuard<I, O>: Token<I> => Token<O>);

impl<const I: usize, const O: usize> AlphabetGuard<I, O> {
    /// Passes the symbols `0..alphabet`.
    pub fn new(alphabet: usize) -> Self {
        let (largest, checks) = (Setting::of(alphabet - 1), Setting::new(alphabet < 1 << I));
        Self { largest, checks, ..Self::default() }
    }
}

#[hdl]
impl<const I: usize, const O: usize> Logic for AlphabetGuard<I, O> {
    fn update(&mut self) {
        wire_up!(self);
        self.drops.next = self.checks.val()
            && !self.sink.beat.val().end
            && (self.failed.q.val() || self.sink.beat.val().data > self.largest.val());
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val() && !self.drops.val();
        self.source.beat.next.data = bit_cast::<O, I>(self.sink.beat.val().data);
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error =
            self.sink.beat.val().error || (self.checks.val() && self.failed.q.val());
        if self.reset.val() {
            self.failed.d.next = false;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.failed.d.next = self.drops.val();
        }
    }
}
