//! The standard's preprocessor: a predictor, and the mapping of its error to a residual.
//!
//! Errors of 0, −1, 1, −2, … become 0, 1, 2, 3, …. With the unit delay, that holds only as far as
//! both signs are possible. Beyond, the residual is the sample's distance from the limit of the range
//! that is nearer to the prediction.

use super::super::format::{Format, Predictor};
use super::filler::Slot;
use crate::hdl::Delay;
use crate::stream::prelude::*;

record! {
    /// A sample on its way to a residual.
    struct Prediction<const H: usize> {
        is_valid: bool,
        /// The sample less its prediction, modulo its range.
        miss: Bits<H>,
        /// The residual, if `miss` does not give it.
        distance: Bits<H>,
        takes_distance: bool,
        is_fill: bool,
        end: bool,
        error: bool,
    }
}

/// Turns each sample into its residual, from the samples before it in its channel.
#[block]
#[derive(LogicBlock, Default)]
pub struct Mapper<const H: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Slot<H>>,
    pub source: Source<Token<H>>,
    is_linear: Setting<bool>,
    largest: Setting<Bits<H>>,
    top_bit: Setting<Bits<H>>,
    sign_bit: Setting<Bits<H>>,
    /// Each channel's last sample, counted up from the least possible one.
    levels: Delay<Bits<H>>,
    /// Each channel's last sample less the one before it.
    slopes: Delay<Bits<H>>,
    /// The first stage, which has subtracted the sample before.
    first: Reg<Prediction<H>>,
    /// The greatest distance at which errors of both signs are possible: the standard's 2θ.
    reach: Reg<Bits<H>>,
    second: Reg<Prediction<H>>,
    residual: Reg<Token<H>>,
    has_residual: Reg<bool>,
    /// All ones if the prediction is in the upper half of the range.
    mirror: Signal<Local, Bits<H>>,
}

stage!([const H: usize] Mapper<H>: Slot<H> => Token<H>);

impl<const H: usize> Mapper<H> {
    pub fn new(format: Format) -> Self {
        let is_linear = format.predictor == Predictor::Linear;
        Self {
            is_linear: Setting::new(is_linear),
            largest: Setting::of(format.largest()),
            top_bit: Setting::of(format.top_bit()),
            sign_bit: Setting::of(format.sign_bit()),
            levels: Delay::new(format.channels),
            slopes: Delay::new(if is_linear { format.channels } else { 0 }),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize> Logic for Mapper<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.has_residual.q.val();
        self.source.beat.next = self.residual.q.val();

        self.levels.advances.next = self.source.ready.val() && self.sink.valid.val();
        self.levels.data_in.next = self.sink.beat.val().sample ^ self.sign_bit.val();
        self.slopes.advances.next = self.source.ready.val() && self.first.q.val().is_valid;
        self.slopes.data_in.next = self.first.q.val().miss;
        if self.first.q.val().takes_distance {
            self.slopes.data_in.next = 0.into();
        }
        self.mirror.next = 0.into();
        if !self.is_linear.val() && (self.levels.data_out.val() & self.top_bit.val()).any() {
            self.mirror.next = self.largest.val();
        }

        if self.source.ready.val() {
            self.first.d.next.is_valid = self.sink.valid.val();
            self.first.d.next.miss =
                (self.levels.data_in.val() - self.levels.data_out.val()) & self.largest.val();
            self.first.d.next.distance = self.levels.data_in.val() ^ self.mirror.val();
            if self.sink.beat.val().is_verbatim {
                self.first.d.next.distance = self.sink.beat.val().sample;
            }
            self.first.d.next.takes_distance = self.sink.beat.val().is_verbatim;
            self.first.d.next.is_fill = self.sink.beat.val().is_fill;
            self.first.d.next.end = self.sink.beat.val().end;
            self.first.d.next.error = self.sink.beat.val().error;
            self.reach.d.next = (self.levels.data_out.val() ^ self.mirror.val()) << 1;

            self.second.d.next = self.first.q.val();
            if self.is_linear.val() {
                self.second.d.next.miss =
                    (self.first.q.val().miss - self.slopes.data_out.val()) & self.largest.val();
            } else if self.first.q.val().distance > self.reach.q.val() {
                self.second.d.next.takes_distance = true;
            }

            self.has_residual.d.next = self.second.q.val().is_valid;
            self.residual.d.next.end = self.second.q.val().end;
            self.residual.d.next.error = self.second.q.val().error;
            if self.second.q.val().is_fill {
                self.residual.d.next.data = 0.into();
            } else if self.second.q.val().takes_distance {
                self.residual.d.next.data = self.second.q.val().distance & self.largest.val();
            } else if (self.second.q.val().miss & self.top_bit.val()).any() {
                self.residual.d.next.data = !(self.second.q.val().miss << 1) & self.largest.val();
            } else {
                self.residual.d.next.data = (self.second.q.val().miss << 1) & self.largest.val();
            }
        }
        if self.reset.val() {
            self.first.d.next.is_valid = false;
            self.second.d.next.is_valid = false;
            self.has_residual.d.next = false;
        }
    }
}
