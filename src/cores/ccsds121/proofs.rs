//! What is proved of small cores.

use super::decoder::decoder;
use super::encoder::encoder;
use super::format::Format;
use crate::cores::{Proof, SampleType};
use crate::{Design, Result};

pub const PROOFS: &[Proof] = &[
    Proof::Invariant {
        core: "ccsds121:bits=4,block=8",
        claim: "the row of cells gives each block its shortest code option",
        harness: include_str!("shortest.v"),
        depth: Some(26),
    },
    Proof::Own {
        claim: "in `ccsds121:bits=2,block=8,frame=raw`, decoding undoes the encoding of any block",
        subject: round_trip,
        harness: include_str!("round_trip.v"),
        depth: 82,
    },
];

fn round_trip(name: &str) -> Result<Design> {
    let sample = SampleType { bits: 2, is_signed: false };
    let format = Format { block: 8, is_framed: false, ..Format::of(sample) };
    Design::unchecked(name, move || {
        encoder::<8, 16, 32, 4>(format).then("decoder", decoder::<4, 32, 16, 8>(format))
    })
}
