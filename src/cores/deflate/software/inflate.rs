//! The decompressor in software: zlib's, through `flate2`, and what may follow a stream.

use std::io::{BufRead, Read, Write};

use flate2::{Decompress, FlushDecompress, Status};

use super::super::{Deflate, End, WINDOW};
use super::windowed;
use crate::stream::trailing_bytes;
use crate::stream::wide::Checksum;
use crate::{Error, Result};
use systole_base::error::{During, READING, WRITING};

pub fn decode(core: Deflate, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let is_gzip = core.checksum == Checksum::Crc32;
    let mut inflater = Inflater { core, taken: 0, bytes: Vec::with_capacity(1 << 16) };
    inflater.stream(input, output)?;
    if core.end == End::Stream {
        return Ok(());
    }
    loop {
        let padding = if is_gzip { skip_zeros(input)? } else { 0 };
        let mut start = Vec::new();
        if input.take(2).read_to_end(&mut start).during(READING)? == 0 {
            return Ok(());
        } else if !is_gzip || !core.head().starts_with(&start) {
            let ending = format!("the {} stream is whole", core.standard());
            return Err(trailing_bytes(&ending, padding + start.len() as u64, input));
        }
        inflater.taken += padding;
        inflater.stream(&mut start.chain(&mut *input), output)?;
    }
}

/// Skips zero bytes, and returns how many there were.
fn skip_zeros(input: &mut dyn BufRead) -> Result<u64> {
    let mut count = 0;
    loop {
        let zeros = input.fill_buf().during(READING)?.iter().take_while(|byte| **byte == 0).count();
        if zeros == 0 {
            return Ok(count);
        }
        input.consume(zeros);
        count += zeros as u64;
    }
}

struct Inflater {
    core: Deflate,
    /// The bytes of input so far.
    taken: u64,
    bytes: Vec<u8>,
}

impl Inflater {
    /// Decodes one stream, or one gzip member.
    fn stream(&mut self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        if self.core.window < WINDOW {
            return windowed::stream(self.core, input, &mut self.taken, output);
        }
        let mut stream = match self.core.checksum {
            Checksum::Crc32 => Decompress::new_gzip(15),
            checksum => Decompress::new(checksum == Checksum::Adler32),
        };
        // After a full buffer there may be more to come without any input.
        let mut needs_input = true;
        loop {
            let chunk = if needs_input { input.fill_buf().during(READING)? } else { &[] };
            if needs_input && chunk.is_empty() {
                return Err(self.core.cut_short(self.taken));
            }
            let before = stream.total_in();
            self.bytes.clear();
            let status = stream.decompress_vec(chunk, &mut self.bytes, FlushDecompress::None);
            self.taken += stream.total_in() - before;
            input.consume((stream.total_in() - before) as usize);
            output.write_all(&self.bytes).during(WRITING)?;
            match status {
                Ok(Status::StreamEnd) => return Ok(()),
                Ok(_) => needs_input = self.bytes.len() < self.bytes.capacity(),
                Err(error) if error.needs_dictionary().is_some() => {
                    return Err(self.core.needs_dictionary(self.taken));
                }
                Err(error) => {
                    let why = error.message().unwrap_or("it breaks the format");
                    return Err(self.core.fault("damaged", self.taken, why));
                }
            }
        }
    }
}

/// The errors of a stream of which `taken` bytes have been read.
impl Deflate {
    pub(super) fn fault(self, state: &str, taken: u64, why: &str) -> Error {
        let standard = self.standard();
        Error::Data(format!("the {standard} stream is {state} near its byte {taken}: {why}"))
    }

    pub(super) fn cut_short(self, taken: u64) -> Error {
        self.fault("cut short", taken, "its end is missing")
    }

    pub(super) fn needs_dictionary(self, taken: u64) -> Error {
        self.fault("unreadable", taken, "it needs a preset dictionary")
    }
}
