//! The decoders of gzip, zlib and deflate.

#![no_main]

mod decoder;

decoders!("gzip", "zlib:lanes=4", "deflate:lanes=8,window=256");
