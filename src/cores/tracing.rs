//! What `trace` does for every family: it checks the input, and gives it to the family in each form.

use std::cell::RefCell;
use std::io::{BufRead, Read, Write};

use super::Core;
use crate::coders::Tail;
use crate::coders::software::Reader;
use crate::trace::Trace;
use crate::{Direction, Error, Result};
use systole_base::error::{During, READING};

/// The most uncompressed bytes, and the most compressed ones that can stand for them.
const MOST_PLAIN: usize = 1 << 14;
const MOST_COMPRESSED: usize = 8 * MOST_PLAIN;

/// One valid packet of a core, in its three forms.
pub struct Subject<'a> {
    pub core: &'a Core,
    pub plain: Vec<u8>,
    /// The code stream, without any frame.
    pub stream: Vec<u8>,
    pub compressed: Vec<u8>,
}

fn too_long() -> Error {
    Error::Usage(format!(
        "a trace takes at most {MOST_PLAIN} uncompressed bytes; cut the input short"
    ))
}

pub fn widened(bytes: &[u8]) -> Vec<u64> {
    bytes.iter().copied().map(u64::from).collect()
}

impl<'a> Subject<'a> {
    pub fn new(core: &'a Core, compressed: Vec<u8>) -> Result<Self> {
        let streams = RefCell::new(Vec::new());
        let codec = |input: &mut dyn BufRead, output: &mut dyn Write| {
            let mut stream = Vec::new();
            input.read_to_end(&mut stream).during(READING)?;
            core.circuit.decode(&mut &stream[..], output)?;
            streams.borrow_mut().push(stream);
            Ok(())
        };
        let mut plain = vec![0; MOST_PLAIN + 1];
        let mut room = &mut plain[..];
        let decoded = core.convert_with(Direction::Decode, &codec, &mut &compressed[..], &mut room);
        if room.is_empty() {
            return Err(too_long());
        }
        let length = MOST_PLAIN + 1 - room.len();
        plain.truncate(length);
        decoded?;
        match <[Vec<u8>; 1]>::try_from(streams.into_inner()) {
            Ok(_) if plain.is_empty() => Err(Error::Data("the input has no bytes to trace".into())),
            Ok([stream]) => Ok(Self { core, plain, stream, compressed }),
            Err(streams) => Err(Error::Data(format!(
                "a trace is of one packet, and the input has {} frames",
                streams.len()
            ))),
        }
    }

    /// What enters the stages between bytes and the coder `tail`.
    pub fn symbols(&self, direction: Direction, tail: Tail) -> Result<Vec<u64>> {
        if direction == Direction::Encode {
            return Ok(widened(&self.plain));
        }
        let (mut stream, mut symbols) = (&self.stream[..], Vec::new());
        let mut reader = Reader::new(tail, &mut stream);
        while let Some(symbol) = reader.get()? {
            symbols.push(symbol as u64);
        }
        Ok(symbols)
    }
}

impl Core {
    /// Simulates its paper's array on a short `input`, which for the decoder is what the encoder gives.
    /// The array runs without the tail coder and the frame, whose work is done in software.
    pub fn trace(&self, direction: Direction, input: impl Read) -> Result<Trace> {
        let most = if direction == Direction::Encode { MOST_PLAIN } else { MOST_COMPRESSED };
        let (mut bytes, mut compressed) = (Vec::new(), Vec::new());
        if input.take(most as u64 + 1).read_to_end(&mut bytes).during(READING)? > most {
            return Err(too_long());
        }
        let Some(array) = self.circuit.traceable() else {
            return Err(Error::Usage(format!(
                "`{}` is no paper's array, so it has no trace; `sim --vcd` records its signals",
                self.info.name
            )));
        };
        match direction {
            Direction::Encode => self.compress(&bytes[..], &mut compressed)?,
            Direction::Decode => compressed = bytes,
        }
        let trace = array.trace(direction, &Subject::new(self, compressed)?)?;
        Ok(trace.titled(format!("The {direction} of `{self}`")))
    }
}
