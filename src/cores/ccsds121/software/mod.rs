//! CCSDS 121 in software, written from the standard.

mod bits;
mod decoder;
mod encoder;
mod predictor;

pub use decoder::decode;
pub use encoder::encode;
