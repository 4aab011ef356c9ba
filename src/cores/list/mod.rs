//! Self-organising lists (Stauffer and Hirschberg 1991, 1992): each symbol is coded as its rank
//! in a list, and then moves towards the front.

mod access;
mod cascade;
mod software;

use std::io::{BufRead, Write};
use std::sync::Arc;

use super::catalogue::{Circuit, CoreInfo, Facts};
use super::options::{Choice, OptionInfo, Options, Values};
use crate::coders::Tail;
use crate::stream::shell::{Decoder, Encoder};
use crate::stream::{Gate, Guard, Pipeline, Token};
use crate::{Coder, Result};
use access::{Answer, Ask};

pub const MTF: CoreInfo = CoreInfo {
    name: "mtf",
    summary: "move-to-front list",
    samples: &[
        "mtf",
        "mtf:size=2,coder=none,frame=raw",
        "mtf:size=37,bus=32,frame=raw",
        "mtf:size=100,coder=none",
    ],
    own_options: &[
        OptionInfo {
            key: "size",
            default: Some("256"),
            help: "entries",
            accepts: Values::Numbers(2, 256),
        },
        OptionInfo {
            key: "coder",
            default: Some("fibonacci"),
            help: "the tail coder",
            accepts: Values::Names(Coder::NAMES),
        },
    ],
    build: |options: &mut Options| {
        Ok(Arc::new(List { size: options.number("size"), coder: options.choice("coder") }))
    },
    family: 1,
    read_header: |bits| {
        let coder =
            Coder::ALL.iter().find(|coder| coder.number() == bits & 15).unwrap_or(&Coder::None);
        format!("coder={coder},size={}", (bits >> 4 & 0xfff) + 1)
    },
};

#[derive(Clone, Copy, Debug)]
struct List {
    size: usize,
    coder: Coder,
}

/// Calls a function that is generic over the bits of a rank.
macro_rules! with_width {
    ($size:expr, $function:ident $arguments:tt; $($width:literal)*) => {
        match $size.next_power_of_two().ilog2() {
            $($width => $function::<$width> $arguments,)*
            _ => $function::<8> $arguments,
        }
    };
}

fn ranks<const W: usize>(size: usize) -> Pipeline<Token<16>, Token<16>> {
    Pipeline::of("ask", Ask::<W>::default())
        .then("array", cascade::Encoder::<W, W>::new(size, false))
        .then("answer", Answer::ranks())
}

fn symbols<const W: usize>(size: usize) -> Pipeline<Token<16>, Token<8>> {
    Pipeline::of("ask", Ask::<W>::default())
        .then("array", cascade::Decoder::<W, W>::new(size))
        .then("answer", Answer::symbols())
}

impl List {
    fn tail(&self) -> Tail {
        Tail { coder: self.coder, alphabet: self.size }
    }
}

impl Circuit for List {
    fn encoder(&self) -> Encoder {
        let list = Gate::new(with_width!(self.size, ranks(self.size); 1 2 3 4 5 6 7), self.size);
        Pipeline::of("guard", Guard::new(self.size)).then("list", list).join(self.tail().encoder())
    }

    fn decoder(&self) -> Decoder {
        let list =
            Gate::new(with_width!(self.size, symbols(self.size); 1 2 3 4 5 6 7), self.size / 2 + 1);
        self.tail().decoder().then("list", list)
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::encode(self, input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::decode(self, input, output)
    }

    fn facts(&self) -> Facts {
        Facts {
            header: self.coder.number() | (self.size as u32 - 1) << 4,
            alphabet: self.size,
            size: self.size,
            peak_bits: self.tail().longest(),
            circuit: format!(
                "A move-to-front list of {} entries on a linear systolic array.",
                self.size
            ),
            format: format!("Each byte's rank, counted from 0, in the code `{}`.", self.coder),
        }
    }
}
