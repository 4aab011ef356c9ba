//! The encoder's first stage. It checks that each sample is in range, and fills a packet up to a
//! whole block of every channel.

use super::super::format::Format;
use super::super::position::SamplePosition;
use crate::stream::prelude::*;

record! {
    /// A place in a group; or, with `end`, the end of the packet.
    pub struct Slot<const H: usize> {
        pub sample: Bits<H>,
        /// The sample is coded as it is, and not as a residual.
        pub is_verbatim: bool,
        /// The place lies after the packet's last sample, and is coded as zero.
        pub is_fill: bool,
        pub end: bool,
        pub error: bool,
    }
}

/// Fills a packet's last group. A sample out of range fails its packet, and the rest is dropped.
#[block]
#[derive(LogicBlock, Default)]
pub struct Filler<const S: usize, const H: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<S>>,
    pub source: Source<Slot<H>>,
    largest: Setting<Bits<S>>,
    /// A mask of the bits above a sample's magnitude. In a sample that is in range they are all
    /// zero, or, if it is signed, all one.
    extension: Setting<Bits<S>>,
    is_signed: Setting<bool>,
    position: SamplePosition,
    has_failed: Reg<bool>,
    extended: Signal<Local, Bits<S>>,
    drops: Signal<Local, bool>,
    passes: Signal<Local, bool>,
}

stage!([const S: usize, const H: usize] Filler<S, H>: Token<S> => Slot<H>);

impl<const S: usize, const H: usize> Filler<S, H> {
    pub fn new(format: Format) -> Self {
        Self {
            largest: Setting::of(format.largest()),
            extension: Setting::of(!format.largest() | format.sign_bit()),
            is_signed: Setting::new(format.sample.is_signed),
            position: SamplePosition::new(format),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const S: usize, const H: usize> Logic for Filler<S, H> {
    fn update(&mut self) {
        wire_up!(self);
        self.extended.next = self.sink.beat.val().data & self.extension.val();
        self.drops.next = !self.sink.beat.val().end
            && (self.has_failed.q.val()
                || (self.extended.val().any()
                    && !(self.is_signed.val() && self.extended.val() == self.extension.val())));

        // The end stays on the input until the group is full.
        self.source.valid.next = self.sink.valid.val() && !self.drops.val();
        self.source.beat.next.sample =
            bit_cast::<H, S>(self.sink.beat.val().data & self.largest.val());
        self.source.beat.next.is_verbatim = self.position.is_verbatim.val();
        self.source.beat.next.is_fill = self.sink.beat.val().end;
        self.source.beat.next.end = self.sink.beat.val().end && self.position.starts_group.val();
        self.source.beat.next.error = self.sink.beat.val().error || self.has_failed.q.val();
        self.sink.ready.next = self.source.ready.val()
            && !(self.sink.valid.val()
                && self.sink.beat.val().end
                && !self.position.starts_group.val());

        self.passes.next = self.source.valid.val() && self.source.ready.val();
        self.position.steps.next = self.passes.val();
        self.position.clears.next = self.passes.val() && self.source.beat.val().end;
        if self.reset.val() {
            self.has_failed.d.next = false;
        } else if self.sink.valid.val() && self.sink.ready.val() {
            self.has_failed.d.next = self.drops.val();
        }
    }
}
