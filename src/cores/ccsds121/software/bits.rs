//! Bits with the highest of each byte first.

use std::io::{BufRead, Write};

use crate::{Error, Result};
use systole_base::error::{During, READING, WRITING};

#[derive(Default)]
pub struct Writer {
    bytes: Vec<u8>,
    /// The low `count` bits of this follow `bytes`.
    pending: u64,
    count: usize,
}

impl Writer {
    /// Writes the low `length` bits of `value`, at most 32.
    #[inline]
    pub fn put(&mut self, value: usize, length: usize) {
        self.pending = self.pending << length | value as u64 & ((1 << length) - 1);
        self.count += length;
        while self.count >= 8 {
            self.count -= 8;
            self.bytes.push((self.pending >> self.count) as u8);
        }
    }

    #[inline]
    pub fn put_unary(&mut self, value: usize) {
        (0..value / 32).for_each(|_| self.put(0, 32));
        self.put(1, value % 32 + 1);
    }

    /// Fills the last byte with zeros.
    pub fn align(&mut self) {
        self.put(0, (8 - self.count) % 8);
    }

    /// Writes out the whole bytes so far.
    pub fn drain(&mut self, output: &mut dyn Write) -> Result<()> {
        output.write_all(&self.bytes).during(WRITING)?;
        self.bytes.clear();
        Ok(())
    }
}

/// Reads bits, and waits only for those that are asked for. Past the end of its input it reads
/// zeros.
pub struct Reader<'a> {
    input: &'a mut dyn BufRead,
    /// The top `count` bits of this come next, and the rest are zero.
    pending: u64,
    count: usize,
    /// The bytes taken from `input`.
    bytes: u64,
    /// The zero bits that have been read past its end.
    excess: u64,
}

impl<'a> Reader<'a> {
    pub fn new(input: &'a mut dyn BufRead) -> Self {
        Self { input, pending: 0, count: 0, bytes: 0, excess: 0 }
    }

    /// The next `length` bits, at most 32.
    #[inline]
    pub fn get(&mut self, length: usize) -> Result<usize> {
        while self.count < length {
            if !self.refill()? {
                self.excess += (length - self.count) as u64;
                self.count = length;
            }
        }
        let value = self.pending.unbounded_shr(64 - length as u32);
        (self.pending, self.count) = (self.pending << length, self.count - length);
        Ok(value as usize)
    }

    /// The zeros before the next one; `None` if the input ends first.
    #[inline]
    pub fn get_unary(&mut self) -> Result<Option<usize>> {
        let mut zeros = 0;
        while self.pending == 0 {
            zeros += std::mem::take(&mut self.count);
            if !self.refill()? {
                return Ok(None);
            }
        }
        let more = self.pending.leading_zeros() as usize;
        (self.pending, self.count) = (self.pending << more << 1, self.count - more - 1);
        Ok(Some(zeros + more))
    }

    /// Takes more input, and says whether there was any.
    fn refill(&mut self) -> Result<bool> {
        let chunk = self.input.fill_buf().during(READING)?;
        let length = chunk.len().min((64 - self.count) / 8);
        for byte in &chunk[..length] {
            self.count += 8;
            self.pending |= u64::from(*byte) << (64 - self.count);
        }
        self.input.consume(length);
        self.bytes += length as u64;
        Ok(length > 0)
    }

    /// The bits of the input that have been read.
    pub fn position(&self) -> u64 {
        8 * self.bytes - self.count as u64
    }

    pub fn is_past_the_end(&self) -> bool {
        self.excess > 0
    }

    pub fn damaged(&self, why: &str) -> Error {
        let at = self.position() / 8;
        Error::Data(format!("the code stream is damaged or cut short at its byte {at}: {why}"))
    }
}
