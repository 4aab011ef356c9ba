//! AXI4-Stream transfers as beats, and back.

use crate::stream::Transfer;
use crate::stream::prelude::*;

/// Turns `keep` into a count. A transfer with a hole, or a short one before the last, fails its
/// packet, and nothing more of that packet is passed on. A transfer without bytes is skipped,
/// unless it is the last or a sync.
#[block]
#[derive(LogicBlock, Default)]
pub struct BeatInput<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Transfer<N>>,
    pub source: Source<Beat<N>>,
    /// A failed beat keeps its bytes, for a later [`Blanker`] to clear.
    leaves_bytes: Setting<bool>,
    failed: Reg<bool>,
    keep: Signal<Local, Bits<N>>,
    /// The highest bit of `keep`, if it has no hole.
    top: Signal<Local, Bits<N>>,
    /// This transfer or an earlier one has failed the packet.
    fails: Signal<Local, bool>,
}

stage!([const N: usize] BeatInput<N>: Transfer<N> => Beat<N>);

impl<const N: usize> BeatInput<N> {
    pub fn before_blanker() -> Self {
        Self { leaves_bytes: Setting::new(true), ..Self::default() }
    }
}

#[hdl]
impl<const N: usize> Logic for BeatInput<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.keep.next = self.sink.beat.val().keep;
        self.top.next = self.keep.val() & !(self.keep.val() >> 1);
        self.fails.next = self.failed.q.val()
            || ((self.keep.val() >> 1) & !self.keep.val()).any()
            || (!self.sink.beat.val().last && self.keep.val().any() && !self.keep.val().all());

        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val()
            && (self.sink.beat.val().last
                || self.sink.beat.val().user
                || (self.keep.val().any() && !self.fails.val()));
        self.source.beat.next.last = self.sink.beat.val().last;
        self.source.beat.next.error = self.fails.val();
        self.source.beat.next.count = 0.into();
        for i in 0..N {
            self.source.beat.next.data[i] = 0.into();
            if self.keep.val().get_bit(i) && (self.leaves_bytes.val() || !self.fails.val()) {
                self.source.beat.next.data[i] = self.sink.beat.val().data[i];
            }
            if self.top.val().get_bit(i) && !self.fails.val() {
                self.source.beat.next.count = (i + 1).to_bits();
            }
        }

        if self.reset.val() {
            self.failed.d.next = false;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.failed.d.next = self.fails.val() && !self.sink.beat.val().last;
        }
    }
}

/// Clears the bytes of a failed beat. In a stage of its own, that need not wait for the check of
/// `keep`, whose bits may come from all over the chip.
#[block]
#[derive(LogicBlock, Default)]
pub struct Blanker<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<N>>,
    pub source: Source<Beat<N>>,
}

stage!([const N: usize] Blanker<N>: Beat<N> => Beat<N>);

#[hdl]
impl<const N: usize> Logic for Blanker<N> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next = self.sink.beat.val();
        if self.sink.beat.val().error {
            self.source.beat.next.data = bits_as::<Bytes<N>>(false);
        }
    }
}

/// Turns a count into `keep`, and a failure into `user`.
#[block]
#[derive(LogicBlock, Default)]
pub struct BeatOutput<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<N>>,
    pub source: Source<Transfer<N>>,
}

stage!([const N: usize] BeatOutput<N>: Beat<N> => Transfer<N>);

#[hdl]
impl<const N: usize> Logic for BeatOutput<N> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = self.sink.beat.val().data;
        self.source.beat.next.keep = !(!bits::<N>(0) << self.sink.beat.val().count);
        self.source.beat.next.last = self.sink.beat.val().last;
        self.source.beat.next.user = self.sink.beat.val().last && self.sink.beat.val().error;
    }
}
