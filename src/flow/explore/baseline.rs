//! zlib in software, whose ratios say what the cores' are worth.

use std::ffi::{c_int, c_ulong};
use std::io::Read;

use serde::{Deserialize, Serialize};

use super::Data;
use crate::{Error, Result};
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

/// This is the C library itself. Its Rust ports give other sizes, most of all at level 1.
fn zlib_size(plain: &[u8], level: c_int) -> Result<usize> {
    let mut coded = vec![0; plain.len() + plain.len() / 8 + 64];
    let (mut length, plain_length) = (coded.len() as c_ulong, plain.len() as c_ulong);
    // SAFETY: each pointer comes with its slice's length, and zlib keeps neither.
    let status = unsafe {
        libz_sys::compress2(coded.as_mut_ptr(), &mut length, plain.as_ptr(), plain_length, level)
    };
    match status {
        libz_sys::Z_OK => Ok(length as usize),
        _ => Err(Error::Data(format!("zlib cannot compress the data: its status is {status}"))),
    }
}

impl Data {
    /// zlib at level 1, its fastest, and at level 6, its default.
    pub fn baselines(&self) -> Result<Vec<Baseline>> {
        let measure = |level: c_int| {
            let (mut plain, mut coded, mut piece) = (0, 0, Vec::new());
            self.each_packet(self.step(), |packet| {
                while packet.take(PIECE).read_to_end(&mut piece).during("cannot read the data")? > 0
                {
                    plain += piece.len();
                    coded += zlib_size(&piece, level)?;
                    piece.clear();
                }
                Ok(())
            })?;
            Ok(Baseline { name: format!("zlib level {level}"), ratio: plain as f64 / coded as f64 })
        };
        cache::remembered(("zlib", &self.digests, self.packet), || {
            [1, 6].into_iter().map(measure).collect()
        })
    }
}
