//! The decoders of LZ4's frames and blocks.

#![no_main]

mod decoder;

decoders!("lz4:lanes=4", "lz4:checksum=off", "lz4:lanes=8,frame=raw");
