//! The output of an LZ77 decoder in software, of which it keeps only a window.

use std::io::Write;

use crate::Result;
use systole_base::error::{During, WRITING};

/// The bytes beyond the window that may gather before they are dropped.
const SLACK: usize = 1 << 16;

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

    #[inline]
    pub fn copy(&mut self, distance: usize, length: usize) -> Result<()> {
        for _ in 0..length {
            self.bytes.push(self.bytes[self.bytes.len() - distance]);
        }
        self.write_last(length)
    }

    #[inline]
    pub fn push(&mut self, byte: u8) -> Result<()> {
        self.bytes.push(byte);
        self.write_last(1)
    }

    #[inline]
    fn write_last(&mut self, count: usize) -> Result<()> {
        let length = self.bytes.len();
        self.output.write_all(&self.bytes[length - count..]).during(WRITING)?;
        if length > self.window + SLACK {
            self.bytes.drain(..length - self.window);
        }
        Ok(())
    }
}
