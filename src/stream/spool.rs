//! The one buffer behind a software decoder. Decoders keep back no byte of their own, and this is
//! flushed before each read and after an error, so a pause or a cut in the input holds nothing up.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use super::measured::Measured;
use crate::Result;
use systole_base::error::{During, WRITING};

const BUFFER: usize = 1 << 16;

pub struct Spool<'a>(RefCell<BufWriter<Measured<&'a mut dyn Write>>>);

impl Spool<'_> {
    /// Runs `decode` from `input` to `output`.
    pub fn run(
        input: &mut dyn Read,
        output: &mut dyn Write,
        decode: impl FnOnce(&mut dyn BufRead, &Spool) -> Result<()>,
    ) -> Result<()> {
        let spool = Spool(RefCell::new(BufWriter::with_capacity(BUFFER, Measured::new(output))));
        let mut input = BufReader::with_capacity(BUFFER, Tied { input, spool: &spool });
        let decoded = decode(&mut input, &spool);
        spool.drain().and(decoded)
    }

    /// The length and the CRC-32 of what has been written since the last call.
    pub fn measure(&self) -> Result<(u32, u32)> {
        self.drain().map(|()| self.0.borrow_mut().get_mut().restart())
    }

    fn drain(&self) -> Result<()> {
        self.0.borrow_mut().flush().during(WRITING)
    }
}

impl Write for &Spool<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match *bytes {
            // A copy of one byte needs no call.
            [byte] => self.0.borrow_mut().write_all(&[byte]),
            _ => self.0.borrow_mut().write_all(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}

/// An input that flushes the spool before it waits.
struct Tied<'a, 'b> {
    input: &'a mut dyn Read,
    spool: &'a Spool<'b>,
}

impl Read for Tied<'_, '_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.spool.drain().map_err(io::Error::other)?;
        loop {
            match self.input.read(bytes) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}
