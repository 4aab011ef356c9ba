//! The decoders of CCSDS 121's bit stream.

#![no_main]

mod decoder;

decoders!(
    "ccsds121:frame=raw",
    "ccsds121:bits=3,block=8,interval=2,codes=restricted,frame=raw",
    "ccsds121:bits=32,signed=on,block=64,predictor=linear,channels=3,frame=raw"
);
