//! The uncompressed side of a core that takes a sample a beat: beats of `N` bytes as tokens of as
//! many bits, `S`, and back.

use super::prelude::*;

/// Turns beats into tokens. A last beat that holds a sample becomes two, and one that holds part of a
/// sample fails its packet.
#[block]
#[derive(LogicBlock, Default)]
pub struct SampleInput<const N: usize, const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<N>>,
    pub source: Source<Token<S>>,
    /// The last sample has gone, and the end token has not.
    closing: Reg<bool>,
    is_whole: Signal<Local, bool>,
}

stage!([const N: usize, const S: usize] SampleInput<N, S>: Beat<N> => Token<S>);

#[hdl]
impl<const N: usize, const S: usize> Logic for SampleInput<N, S> {
    fn update(&mut self) {
        wire_up!(self);
        self.is_whole.next = (self.sink.beat.val().count & N.to_bits::<7>()).any();
        self.sink.ready.next = self.source.ready.val() && !self.closing.q.val();
        self.source.valid.next = self.sink.valid.val() || self.closing.q.val();
        self.source.beat.next.data = bits_as::<Bits<S>>(self.sink.beat.val().data);
        self.source.beat.next.end = self.closing.q.val() || !self.is_whole.val();
        self.source.beat.next.error = !self.closing.q.val()
            && !self.is_whole.val()
            && (self.sink.beat.val().error || self.sink.beat.val().count.any());
        if self.reset.val() {
            self.closing.d.next = false;
        } else if self.source.valid.val() && self.source.ready.val() {
            self.closing.d.next = !self.source.beat.val().end && self.sink.beat.val().last;
        }
    }
}

/// Turns tokens into beats. The end token becomes a last beat without bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct SampleOutput<const S: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<S>>,
    pub source: Source<Beat<N>>,
}

stage!([const S: usize, const N: usize] SampleOutput<S, N>: Token<S> => Beat<N>);

#[hdl]
impl<const S: usize, const N: usize> Logic for SampleOutput<S, N> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = bits_as::<Bytes<N>>(self.sink.beat.val().data);
        self.source.beat.next.count = N.to_bits();
        self.source.beat.next.last = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
        if self.sink.beat.val().end {
            self.source.beat.next.data = bits_as::<Bytes<N>>(false);
            self.source.beat.next.count = 0.into();
        }
    }
}
