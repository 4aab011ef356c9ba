//! Code streams in software: bits, the first lowest, in bounded memory.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use crate::{Error, Result};
use systole_base::error::{During, READING, WRITING};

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
            Err(error) => return Err(error).during(READING),
        };
        input.consume(length);
    }
}

/// Calls `visit` on each block of `length` bytes of `input`, and then on the rest, if there is any.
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

/// The error for bytes after a stream's end. `seen` of them have been read, and `input` has the
/// rest.
pub fn trailing_bytes(ending: &str, seen: u64, input: &mut dyn BufRead) -> Error {
    // The count stops here, because a device may have no end.
    const MOST: u64 = 1 << 30;
    let count = match io::copy(&mut input.take(MOST), &mut io::sink()).map(|rest| seen + rest) {
        Ok(1) => "1 byte follows".into(),
        Ok(count @ ..MOST) => format!("{count} bytes follow"),
        Ok(_) => format!("{MOST} or more bytes follow"),
        Err(_) => "other bytes follow".into(),
    };
    Error::Data(format!("{ending}, but {count} it"))
}

pub struct BitWriter<'a> {
    output: &'a mut dyn Write,
    buffer: Vec<u8>,
    pending: u64,
    count: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(output: &'a mut dyn Write) -> Self {
        Self { output, buffer: Vec::new(), pending: 0, count: 0 }
    }

    /// Appends `bits`, which has nothing above its `length` of at most 32.
    #[inline]
    pub fn put(&mut self, bits: u32, length: u32) -> Result<()> {
        self.pending |= u64::from(bits) << self.count;
        self.count += length;
        if self.count >= 32 {
            self.buffer.extend_from_slice(&(self.pending as u32).to_le_bytes());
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
        self.output.write_all(&self.buffer).during(WRITING)?;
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

    /// Takes the next code. `parse` gets the next 32 bits, and gives the code's value and length,
    /// or `None` if no code starts there. Bits that have not come are zeros, so the reader waits
    /// only for those that the code needs.
    #[inline]
    pub fn read<T>(&mut self, mut parse: impl FnMut(u32) -> Option<(T, u32)>) -> Result<Option<T>> {
        loop {
            if let Some((value, length)) = parse(self.pending as u32)
                && length <= self.count.min(32)
            {
                (self.pending, self.count) = (self.pending >> length, self.count - length);
                self.taken += u64::from(length);
                return Ok(Some(value));
            } else if self.count >= 32 || !self.refill()? {
                return Ok(None);
            }
        }
    }

    /// The next `length` bits, fewer than 32, unless the stream ends first.
    #[inline]
    pub fn get(&mut self, length: u32) -> Result<Option<u32>> {
        self.read(|window| Some((window % (1 << length), length)))
    }

    /// Takes more input, and says whether there was any.
    fn refill(&mut self) -> Result<bool> {
        let chunk = self.input.fill_buf().during(READING)?;
        let length = chunk.len().min((64 - self.count as usize) / 8);
        for byte in &chunk[..length] {
            self.pending |= u64::from(*byte) << self.count;
            self.count += 8;
        }
        self.input.consume(length);
        Ok(length > 0)
    }

    /// Checks that only the zeros that fill the last byte are left.
    pub fn finish(&mut self) -> Result<()> {
        while self.count < 32 && self.refill()? {}
        match (self.pending, self.count) {
            (0, 0..8) => Ok(()),
            (_, 0..32) => Err(self.damaged("it ends inside a code, or is not padded with zeros")),
            _ => Err(self.damaged("no code starts there")),
        }
    }

    /// Like `finish`, after a code that ends the stream. Further bytes are then no part of it.
    pub fn finish_after_end_code(&mut self) -> Result<()> {
        if self.pending.is_multiple_of(1 << (self.count % 8))
            && (self.count >= 8 || self.refill()?)
        {
            let ending = format!("the code stream ends after {} bytes", self.taken.div_ceil(8));
            return Err(trailing_bytes(&ending, (self.count / 8).into(), self.input));
        }
        self.finish()
    }

    pub fn damaged(&self, why: &str) -> Error {
        Error::Data(format!(
            "the code stream is damaged or cut short at its byte {}: {why}",
            self.taken / 8
        ))
    }
}
