//! Compressors in software, whose ratios say what the cores' are worth.

use std::io::Read;

use serde::{Deserialize, Serialize};

use super::Data;
use crate::Result;
use crate::cores::{BASELINES, Compressor};
use systole_base::error::During;
use systole_sim::cache;

/// A longer packet is compressed in pieces of this size, which costs under a thousandth of its ratio.
const PIECE: u64 = 1 << 24;

/// A compressor in software, measured on the same packets as the cores.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Baseline {
    /// Such as `zlib level 6`.
    pub name: String,
    /// Bytes in over bytes out, with zlib's header and checksum.
    pub ratio: f64,
}

impl Data {
    /// zlib at level 1, its fastest, and at level 6, its default.
    pub fn baselines(&self) -> Result<Vec<Baseline>> {
        let measure = |(name, size): (&str, Compressor)| {
            let (mut plain, mut coded, mut piece) = (0, 0, Vec::new());
            self.each_packet(self.step(), |packet| {
                while packet.take(PIECE).read_to_end(&mut piece).during("cannot read the data")? > 0
                {
                    plain += piece.len();
                    coded += size(&piece)?;
                    piece.clear();
                }
                Ok(())
            })?;
            Ok(Baseline { name: name.into(), ratio: plain as f64 / coded as f64 })
        };
        cache::remembered(
            (BASELINES.map(|baseline| baseline.0), &self.digests, self.packet),
            || BASELINES.into_iter().map(measure).collect(),
        )
    }
}
