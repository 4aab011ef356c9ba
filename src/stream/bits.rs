//! Code streams in software: bits, the first lowest, in bounded memory.

use std::io::{BufRead, ErrorKind, Write};

use crate::error::During;
use crate::{Error, Result};

const BUFFER: usize = 1 << 16;

/// Calls `visit` on each piece of `input`.
pub fn each_chunk(
    input: &mut dyn BufRead,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    loop {
        let length = match input.fill_buf() {
            Ok([]) => return Ok(()),
            Ok(chunk) => visit(chunk).map(|()| chunk.len())?,
            Err(error) if error.kind() == ErrorKind::Interrupted => 0,
            Err(error) => return Err(error).during("cannot read the input"),
        };
        input.consume(length);
    }
}

/// Calls `visit` on each `length` bytes of `input`, and then on the rest, if there is any.
pub fn each_block(
    input: &mut dyn BufRead,
    length: usize,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut pending = Vec::new();
    each_chunk(input, |chunk| {
        pending.extend_from_slice(chunk);
        pending.chunks_exact(length).try_for_each(&mut visit)?;
        pending.drain(..pending.len() / length * length);
        Ok(())
    })?;
    if pending.is_empty() { Ok(()) } else { visit(&pending) }
}

pub struct BitWriter<'a> {
    output: &'a mut dyn Write,
    buffer: Vec<u8>,
    pending: u64,
    count: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(output: &'a mut dyn Write) -> Self {
        Self { output, buffer: Vec::with_capacity(BUFFER), pending: 0, count: 0 }
    }

    /// Appends `bits`, which has nothing above its `length` of at most 32.
    #[inline]
    pub fn put(&mut self, bits: u32, length: u32) -> Result<()> {
        self.pending |= u64::from(bits) << self.count;
        self.count += length;
        if self.count >= 32 {
            self.buffer.extend((self.pending as u32).to_le_bytes());
            (self.pending, self.count) = (self.pending >> 32, self.count - 32);
        }
        if self.buffer.len() >= BUFFER { self.drain() } else { Ok(()) }
    }

    /// Fills the present byte with zeros.
    pub fn align(&mut self) -> Result<()> {
        self.put(0, self.count.wrapping_neg() % 8)
    }

    /// Fills the last byte with zeros.
    pub fn finish(mut self) -> Result<()> {
        self.buffer.extend(&self.pending.to_le_bytes()[..self.count.div_ceil(8) as usize]);
        self.drain()
    }

    fn drain(&mut self) -> Result<()> {
        self.output.write_all(&self.buffer).during("cannot write the output")?;
        self.buffer.clear();
        Ok(())
    }
}

pub struct BitReader<'a> {
    input: &'a mut dyn BufRead,
    pending: u64,
    count: u32,
    taken: u64,
}

impl<'a> BitReader<'a> {
    pub fn new(input: &'a mut dyn BufRead) -> Self {
        Self { input, pending: 0, count: 0, taken: 0 }
    }

    /// The next 32 bits, with zeros past the end.
    #[inline]
    pub fn peek(&mut self) -> Result<u32> {
        if self.count < 32 {
            self.refill()?;
        }
        Ok(self.pending as u32)
    }

    fn refill(&mut self) -> Result<()> {
        while self.count < 32 {
            let chunk = match self.input.fill_buf() {
                Ok([]) => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                chunk => chunk.during("cannot read the input")?,
            };
            let length = chunk.len().min((64 - self.count as usize) / 8);
            for byte in &chunk[..length] {
                self.pending |= u64::from(*byte) << self.count;
                self.count += 8;
            }
            self.input.consume(length);
        }
        Ok(())
    }

    /// Drops `length` of the bits just peeked at, unless the stream has fewer.
    #[inline]
    pub fn take(&mut self, length: u32) -> bool {
        let present = length <= self.count;
        if present {
            (self.pending, self.count) = (self.pending >> length, self.count - length);
            self.taken += u64::from(length);
        }
        present
    }

    /// Checks that only the zeros that fill the last byte are left.
    pub fn finish(&mut self) -> Result<()> {
        match (self.peek()?, self.count) {
            (0, 0..8) => Ok(()),
            (_, 0..32) => Err(self.damaged("it ends inside a code, or is not padded with zeros")),
            _ => Err(self.damaged("no code starts there")),
        }
    }

    pub fn damaged(&self, why: &str) -> Error {
        Error::Data(format!(
            "the code stream is damaged or cut short at its byte {}: {why}",
            self.taken / 8
        ))
    }
}
