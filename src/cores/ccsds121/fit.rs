//! The options that suit some data, for `explore`.

use std::io::BufReader;

use super::MOST_CHANNELS;
use super::format::{Format, Predictor};
use super::software::encode;
use crate::Result;
use crate::cores::SampleType;
use crate::cores::catalogue::Packets;
use crate::stream::each_block;

/// The options are tried on excerpts of this many bytes, taken at even steps through the data.
const EXCERPT_BYTES: usize = 1 << 14;
/// The excerpts together have at most this many bytes, and at least half as many.
const TRIED_BYTES: usize = 1 << 18;
/// A less usual choice must be smaller by this share.
const MARGIN: f64 = 0.01;

/// One way to read the data as samples.
struct Reading {
    /// The narrowest type of its width and sign that holds all samples so far.
    sample: SampleType,
    /// No packet so far ends inside a sample.
    is_whole: bool,
}

impl Reading {
    fn add(&mut self, bytes: &[u8]) {
        let width = self.sample.bytes();
        self.is_whole &= bytes.len().is_multiple_of(width);
        if self.is_whole && self.sample.has_spare_bits() {
            for sample in bytes.chunks_exact(width) {
                while !self.sample.range().contains(&self.sample.read(sample)) {
                    self.sample.bits += 1;
                }
            }
        }
    }
}

/// The sample types that hold every sample, the narrowest first, and the excerpts.
fn survey(packets: Packets) -> Result<(Vec<SampleType>, Vec<Vec<u8>>)> {
    let reading = |bits: usize, is_signed: bool| Reading {
        sample: SampleType { bits, is_signed },
        is_whole: true,
    };
    let mut readings: Vec<Reading> = [1, 9, 17]
        .into_iter()
        .flat_map(|bits| [reading(bits, false), reading(bits, true)])
        .collect();
    let (mut excerpts, mut kept_bytes, mut seen, mut step) = (Vec::new(), 0, 0_u64, 1);
    packets(&mut |packet| {
        each_block(&mut BufReader::new(packet), EXCERPT_BYTES, |piece| {
            readings.iter_mut().for_each(|reading| reading.add(piece));
            if seen.is_multiple_of(step) {
                excerpts.push(piece.to_vec());
                kept_bytes += piece.len();
            }
            if kept_bytes > TRIED_BYTES {
                excerpts = excerpts.drain(..).step_by(2).collect();
                (kept_bytes, step) = (excerpts.iter().map(Vec::len).sum(), 2 * step);
            }
            seen += 1;
            Ok(())
        })
    })?;
    readings.retain(|reading| reading.is_whole);
    readings.sort_by_key(|reading| reading.sample.bits);
    Ok((readings.into_iter().map(|reading| reading.sample).collect(), excerpts))
}

/// The format that compresses the excerpts best. `formats` start with the most usual.
fn best(formats: impl Iterator<Item = Format>, excerpts: &[Vec<u8>]) -> Result<Option<Format>> {
    let mut best: Option<(Format, f64)> = None;
    for format in formats {
        let mut coded = Vec::new();
        excerpts.iter().try_for_each(|excerpt| encode(format, &mut &excerpt[..], &mut coded))?;
        if best.is_none_or(|(_, bytes)| (coded.len() as f64) < (1.0 - MARGIN) * bytes) {
            best = Some((format, coded.len() as f64));
        }
    }
    Ok(best.map(|(format, _)| format))
}

/// The core with the sample type and the channels that suit `packets`, and with a better predictor too
/// if there is one.
pub fn fit(packets: Packets) -> Result<Vec<String>> {
    let (types, excerpts) = survey(packets)?;
    // The linear predictor wraps round, so only the unit delay tells the signs apart.
    let with_delay =
        |sample: SampleType, channels: usize| Format { channels, ..Format::of(sample) };
    let formats = (1..=MOST_CHANNELS)
        .flat_map(|channels| types.iter().map(move |sample| with_delay(*sample, channels)));
    let Some(found) = best(formats, &excerpts)? else { return Ok(Vec::new()) };
    let predictors = [Predictor::Delay, Predictor::Linear, Predictor::None];
    let formats = predictors.into_iter().map(|predictor| Format { predictor, ..found });
    let better = best(formats, &excerpts)?.filter(|best| best.predictor != Predictor::Delay);
    let text = |Format { sample, predictor, channels, .. }: Format| {
        let (bits, signed) = (sample.bits, if sample.is_signed { "on" } else { "off" });
        format!("ccsds121:bits={bits},signed={signed},predictor={predictor},channels={channels}")
    };
    Ok([found].into_iter().chain(better).map(text).collect())
}
