//! A code stream of whole blocks decodes to more than its frame's length. The excess must not be written.

use std::io::{self, Write};

/// How a core's last block is filled.
#[derive(Clone, Copy)]
pub struct Fill {
    /// The bytes of a sample.
    pub sample_bytes: usize,
    /// The most samples that are added.
    pub samples: usize,
}

/// Keeps back the latest bytes, as many as may be fill, until the length is known.
pub struct Trimmer<W> {
    output: W,
    fill: Fill,
    held: Vec<u8>,
    /// The number of bytes taken so far, modulo 2³².
    length: u32,
}

impl<W: Write> Trimmer<W> {
    pub fn new(output: W, fill: Fill) -> Self {
        Self { output, fill, held: Vec::new(), length: 0 }
    }

    /// Writes the rest of `length` bytes; or all that it holds, if no fill explains the difference.
    pub fn finish(mut self, length: u32) -> io::Result<()> {
        let excess = self.length.wrapping_sub(length) as usize;
        if excess <= self.held.len() && excess.is_multiple_of(self.fill.sample_bytes) {
            self.held.truncate(self.held.len() - excess);
        }
        self.output.write_all(&self.held)
    }
}

impl<W: Write> Write for Trimmer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.length = self.length.wrapping_add(bytes.len() as u32);
        self.held.extend_from_slice(bytes);
        let certain = self.held.len().saturating_sub(self.fill.samples * self.fill.sample_bytes);
        self.output.write_all(&self.held[..certain])?;
        self.held.drain(..certain);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
