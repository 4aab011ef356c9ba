//! CCSDS 121 in software, written from the standard.

mod bits;
mod decoder;
mod encoder;
mod foreign;
mod predictor;

pub use decoder::decode;
pub use encoder::encode;
pub use foreign::foreign_stream;
