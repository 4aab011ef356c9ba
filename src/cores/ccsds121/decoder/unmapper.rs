//! Undoes the encoder's mapper.

use super::super::format::{Format, Predictor};
use super::super::position::SamplePosition;
use crate::hdl::Delay;
use crate::stream::prelude::*;

record! {
    /// A residual on its way to a sample.
    struct Correction<const H: usize> {
        is_valid: bool,
        residual: Bits<H>,
        /// The sample less the one before, modulo its range.
        step: Bits<H>,
        is_verbatim: bool,
        end: bool,
        error: bool,
    }
}

/// Turns each residual into its sample, from the samples before it in its channel.
#[block]
#[derive(LogicBlock, Default)]
pub struct Unmapper<const H: usize, const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<H>>,
    pub source: Source<Token<S>>,
    is_linear: Setting<bool>,
    largest: Setting<Bits<H>>,
    top_bit: Setting<Bits<H>>,
    sign_bit: Setting<Bits<H>>,
    position: SamplePosition,
    /// Each channel's last sample, counted up from the least possible one.
    levels: Delay<Bits<H>>,
    /// Each channel's last sample less the one before it.
    slopes: Delay<Bits<H>>,
    first: Reg<Correction<H>>,
    second: Reg<Correction<H>>,
    /// The sample, counted up from the least possible one.
    restored: Reg<Token<H>>,
    has_sample: Reg<bool>,
    /// All ones if the prediction is in the upper half of the range.
    mirror: Signal<Local, Bits<H>>,
    level: Signal<Local, Bits<H>>,
    sample: Signal<Local, Bits<H>>,
}

stage!([const H: usize, const S: usize] Unmapper<H, S>: Token<H> => Token<S>);

impl<const H: usize, const S: usize> Unmapper<H, S> {
    pub fn new(format: Format) -> Self {
        let is_linear = format.predictor == Predictor::Linear;
        Self {
            is_linear: Setting::new(is_linear),
            largest: Setting::of(format.largest()),
            top_bit: Setting::of(format.top_bit()),
            sign_bit: Setting::of(format.sign_bit()),
            position: SamplePosition::new(format),
            levels: Delay::new(format.channels),
            slopes: Delay::new(if is_linear { format.channels } else { 1 }),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize, const S: usize> Logic for Unmapper<H, S> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.position.steps.next = self.sink.valid.val() && self.source.ready.val();
        self.position.clears.next = self.position.steps.val() && self.sink.beat.val().end;

        self.slopes.advances.next = self.source.ready.val() && self.first.q.val().is_valid;
        self.slopes.data_in.next = 0.into();
        if self.is_linear.val() && !self.first.q.val().is_verbatim {
            self.slopes.data_in.next =
                (self.slopes.data_out.val() + self.first.q.val().step) & self.largest.val();
        }

        self.mirror.next = 0.into();
        if (self.levels.data_out.val() & self.top_bit.val()).any() {
            self.mirror.next = self.largest.val();
        }
        if self.second.q.val().is_verbatim {
            self.level.next = self.second.q.val().residual ^ self.sign_bit.val();
        } else if !self.is_linear.val()
            && self.second.q.val().residual > (self.levels.data_out.val() ^ self.mirror.val()) << 1
        {
            self.level.next = self.second.q.val().residual ^ self.mirror.val();
        } else {
            self.level.next = self.levels.data_out.val() + self.second.q.val().step;
        }
        self.levels.advances.next = self.source.ready.val() && self.second.q.val().is_valid;
        self.levels.data_in.next = self.level.val() & self.largest.val();

        if self.source.ready.val() {
            self.first.d.next.is_valid = self.sink.valid.val();
            self.first.d.next.residual = self.sink.beat.val().data & self.largest.val();
            self.first.d.next.step = (self.sink.beat.val().data & self.largest.val()) >> 1;
            if self.sink.beat.val().data.get_bit(0) {
                self.first.d.next.step =
                    !((self.sink.beat.val().data & self.largest.val()) >> 1) & self.largest.val();
            }
            self.first.d.next.is_verbatim = self.position.is_verbatim.val();
            self.first.d.next.end = self.sink.beat.val().end;
            self.first.d.next.error = self.sink.beat.val().error;

            self.second.d.next = self.first.q.val();
            if self.is_linear.val() {
                self.second.d.next.step = self.slopes.data_in.val();
            }

            self.has_sample.d.next = self.second.q.val().is_valid;
            self.restored.d.next.data = self.levels.data_in.val();
            self.restored.d.next.end = self.second.q.val().end;
            self.restored.d.next.error = self.second.q.val().error;
        }
        if self.reset.val() {
            self.first.d.next.is_valid = false;
            self.second.d.next.is_valid = false;
            self.has_sample.d.next = false;
        }

        self.sample.next = self.restored.q.val().data ^ self.sign_bit.val();
        if (self.sample.val() & self.sign_bit.val()).any() {
            self.sample.next = self.sample.val() | !self.largest.val();
        }
        self.source.valid.next = self.has_sample.q.val();
        self.source.beat.next.data = bit_cast::<S, H>(self.sample.val());
        self.source.beat.next.end = self.restored.q.val().end;
        self.source.beat.next.error = self.restored.q.val().error;
    }
}
