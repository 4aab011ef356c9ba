//! The output of an LZ77 decoder in software, of which it keeps only a window.

use std::io::Write;

use crate::Result;
use crate::error::During;

const BUFFER: usize = 1 << 17;

pub struct History<'a> {
    output: &'a mut dyn Write,
    bytes: Vec<u8>,
    window: usize,
}

impl<'a> History<'a> {
    pub fn new(output: &'a mut dyn Write, window: usize) -> Self {
        Self { output, bytes: Vec::new(), window }
    }

    /// Whether a copy may start so far back.
    pub fn reaches(&self, distance: usize) -> bool {
        distance <= self.bytes.len().min(self.window)
    }

    pub fn copy(&mut self, distance: usize, length: usize) -> Result<()> {
        (0..length).try_for_each(|_| self.push(self.bytes[self.bytes.len() - distance]))
    }

    #[inline]
    pub fn push(&mut self, byte: u8) -> Result<()> {
        self.bytes.push(byte);
        if self.bytes.len() < BUFFER { Ok(()) } else { self.drain(BUFFER - self.window) }
    }

    pub fn finish(mut self) -> Result<()> {
        self.drain(self.bytes.len())
    }

    fn drain(&mut self, count: usize) -> Result<()> {
        self.output
            .write_all(self.bytes.drain(..count).as_slice())
            .during("cannot write the output")
    }
}
