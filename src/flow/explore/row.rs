//! One core's results, and how they compare with the others'.

use serde::{Deserialize, Serialize};

use crate::Synthesis;

/// What one core does on some [`Data`](super::Data).
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The core as text, such as `gzip:lanes=8`.
    pub core: String,
    /// Bytes in over bytes out, frames included.
    pub ratio: f64,
    /// The bytes that the encoder takes in a cycle, on the data's first packets.
    pub bytes_per_cycle: f64,
    /// The bits of registers and RAM that the encoder declares.
    pub state_bits: usize,
    /// The encoder on the device, if one was named and it fits.
    pub area: Option<Synthesis>,
    /// Why it cannot be used, if it cannot.
    pub problem: Option<String>,
    /// The uncompressed bytes that the decoder gives in a cycle, on the same packets.
    #[serde(default)]
    pub decoder_bytes_per_cycle: f64,
    /// The bits of registers and RAM that the decoder declares.
    #[serde(default)]
    pub decoder_state_bits: usize,
    /// The decoder on the device, if one was named and both halves fit.
    pub decoder_area: Option<Synthesis>,
    /// Why the decoder does not fit. That does not rule the core out, since software can decode.
    pub decoder_problem: Option<String>,
}

/// The figures of a row's encoder, or of its decoder.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Half<'a> {
    pub bytes_per_cycle: f64,
    pub state_bits: usize,
    pub area: Option<&'a Synthesis>,
}

impl Half<'_> {
    /// In uncompressed bytes, if it has been routed.
    pub fn megabytes_per_second(self) -> Option<f64> {
        Some(self.area?.mhz? * self.bytes_per_cycle)
    }
}

impl Row {
    /// The encoder's figures, and the decoder's.
    #[doc(hidden)]
    pub fn halves(&self) -> [Half<'_>; 2] {
        [
            Half {
                bytes_per_cycle: self.bytes_per_cycle,
                state_bits: self.state_bits,
                area: self.area.as_ref(),
            },
            Half {
                bytes_per_cycle: self.decoder_bytes_per_cycle,
                state_bits: self.decoder_state_bits,
                area: self.decoder_area.as_ref(),
            },
        ]
    }

    /// Its problem, or else its decoder's.
    pub fn remark(&self) -> Option<&str> {
        self.problem.as_deref().or(self.decoder_problem.as_deref())
    }

    /// Millions of bytes a second, if it was routed.
    pub fn megabytes_per_second(&self) -> Option<f64> {
        let [encoder, _] = self.halves();
        encoder.megabytes_per_second()
    }

    pub(super) fn size(&self) -> f64 {
        self.area.as_ref().map_or(self.state_bits, |area| area.luts) as f64
    }

    pub(super) fn speed(&self) -> f64 {
        self.megabytes_per_second().unwrap_or(self.bytes_per_cycle)
    }

    /// Whether none of `rows` is as good in ratio, area and throughput, and better in one.
    pub fn is_optimal(&self, rows: &[Self]) -> bool {
        // Rates within a hundredth of each other are the same.
        let merits = |row: &Self| [row.ratio, -row.size(), (100.0 * row.speed().ln()).round()];
        let beats = |other: &Self| {
            merits(other) != merits(self)
                && merits(other).iter().zip(merits(self)).all(|(its, own)| *its >= own)
        };
        self.problem.is_none() && !rows.iter().filter(|row| row.problem.is_none()).any(beats)
    }
}
