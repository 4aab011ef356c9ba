//! Well-known compressors in software, which `explore` sets beside the cores.

use std::ffi::{c_int, c_ulong};

use crate::{Error, Result};

/// Gives the compressed size of some bytes.
pub type Compressor = fn(&[u8]) -> Result<usize>;

/// zlib at its fastest level, and at its default.
pub const BASELINES: [(&str, Compressor); 2] =
    [("zlib level 1", |plain| zlib_size(plain, 1)), ("zlib level 6", |plain| zlib_size(plain, 6))];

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
