//! The core that `docs/adding-a-core.md` builds. It codes each byte's difference from the one before,
//! which suits a signal that changes slowly. This folder compiles once it is in `src/cores`.

mod software;
mod stages;

use std::io::{BufRead, Write};
use std::sync::Arc;

use super::bounds::{Limit, Promises};
use super::catalogue::{Circuit, CoreInfo, Facts, Hardware, Stream};
use super::options::OptionInfo;
use crate::coders::Tail;
use crate::stream::shell::{Decoder, Encoder};
use crate::stream::{Pipeline, SkidBuffer};
use crate::{Coder, Design, Direction, Error, Result};
use stages::{Accumulator, Subtractor};

pub const DIFFERENCE: CoreInfo = CoreInfo {
    name: "difference",
    summary: "each byte less the one before, and then a tail coder",
    aliases: &[],
    samples: &["difference"],
    candidates: &["difference"],
    fit: |_| Ok(Vec::new()),
    proofs: &[],
    recognizes: |_| false,
    options: &[OptionInfo::coder("gamma"), OptionInfo::BUS, OptionInfo::FRAME],
    build: |options| {
        let tail = Tail { coder: options.choice("coder"), alphabet: 256, spelling: None };
        Ok(Arc::new(Difference { tail }))
    },
    family: 15,
    read_header: |bits| format!("coder={}", Coder::name_in(bits)),
};

#[derive(Debug)]
struct Difference {
    tail: Tail,
}

impl Stream for Difference {
    fn encoder(&self) -> Encoder {
        Pipeline::of("subtractor", Subtractor::default())
            .then("difference_skid", SkidBuffer::default())
            .join(self.tail.encoder())
    }

    fn decoder(&self) -> Decoder {
        self.tail.decoder().then("accumulator", Accumulator::default())
    }
}

impl Circuit for Difference {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Stream(self)
    }

    fn bare(&self, _: Direction, _: &str) -> Result<Design> {
        Err(Error::Usage("`difference` has no array; leave out `--bare`".into()))
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::encode(self.tail, input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::decode(self.tail, input, output)
    }

    fn facts(&self) -> Facts {
        let coder = self.tail.coder;
        Facts {
            header: coder as u32,
            peak_bits: self.tail.longest(),
            circuit: ["One subtractor.", "One accumulator."].map(String::from),
            format: format!(
                "Each byte's difference from the one before, in the tail coder `{coder}`."
            ),
            promises: Promises {
                cycles: [Limit::new(1.0, 3.0); 2],
                latency: [self.tail.latency(); 2],
                compressed: Limit::of_symbols(self.tail, 1.0, 0.0),
                ..Promises::default()
            },
            ..Facts::default()
        }
    }
}
