//! The decoders of Snappy's frames and blocks.

#![no_main]

mod decoder;

decoders!("snappy:lanes=4", "snappy:frame=raw", "snappy:lanes=8,frame=raw,window=256");
