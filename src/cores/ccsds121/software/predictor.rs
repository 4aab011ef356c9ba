//! Samples as residuals, which are small where the prediction is good, and back.

use super::super::format::{Format, Predictor};
use crate::cores::SampleType;

/// The last two samples of one channel.
#[derive(Clone, Copy)]
pub struct History {
    format: Format,
    last: i64,
    before: i64,
}

/// 0, −1, 1, −2, … as 0, 1, 2, 3, …
fn interleave(error: i64) -> i64 {
    if error < 0 { -2 * error - 1 } else { 2 * error }
}

fn deinterleave(residual: i64) -> i64 {
    if residual % 2 == 1 { -(residual + 1) / 2 } else { residual / 2 }
}

impl History {
    pub fn new(format: Format) -> Self {
        Self { format, last: 0, before: 0 }
    }

    /// Starts an interval with its reference sample, so that nothing earlier counts.
    pub fn restart(&mut self, reference: i64) {
        (self.last, self.before) = (reference, reference);
    }

    /// How far the samples reach below the last one, and above it.
    fn room(&self) -> (i64, i64) {
        let range = self.format.sample.range();
        (self.last - range.start(), range.end() - self.last)
    }

    #[inline]
    pub fn residual(&mut self, sample: i64) -> usize {
        let residual = match self.format.predictor {
            Predictor::None => sample & self.format.largest() as i64,
            Predictor::Delay => {
                let ((below, above), error) = (self.room(), sample - self.last);
                let theta = below.min(above);
                if error.abs() <= theta { interleave(error) } else { theta + error.abs() }
            }
            Predictor::Linear => {
                let signed = SampleType { is_signed: true, ..self.format.sample };
                interleave(signed.wrap(sample - (2 * self.last - self.before)))
            }
        };
        (self.last, self.before) = (sample, self.last);
        residual as usize
    }

    #[inline]
    pub fn sample(&mut self, residual: usize) -> i64 {
        let residual = residual as i64;
        let sample = match self.format.predictor {
            Predictor::None => residual,
            Predictor::Delay => match self.room() {
                (below, above) if residual <= 2 * below.min(above) => {
                    self.last + deinterleave(residual)
                }
                (below, above) if below < above => self.last + (residual - below),
                (_, above) => self.last - (residual - above),
            },
            Predictor::Linear => 2 * self.last - self.before + deinterleave(residual),
        };
        (self.last, self.before) = (self.format.sample.wrap(sample), self.last);
        self.last
    }
}
