//! Takes the length and CRC-32 of what is read or written through it.

use std::io::{self, Read, Write};

pub struct Measured<T> {
    inner: T,
    length: u32,
    crc: crc32fast::Hasher,
}

impl<T> Measured<T> {
    pub fn new(inner: T) -> Self {
        Self { inner, length: 0, crc: crc32fast::Hasher::new() }
    }

    /// The length, modulo 2³², and the CRC-32 since the last call.
    pub fn restart(&mut self) -> (u32, u32) {
        (std::mem::take(&mut self.length), std::mem::take(&mut self.crc).finalize())
    }

    fn add(&mut self, bytes: &[u8]) -> usize {
        self.length = self.length.wrapping_add(bytes.len() as u32);
        self.crc.update(bytes);
        bytes.len()
    }
}

impl<T: Read> Read for Measured<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(bytes)?;
        Ok(self.add(&bytes[..length]))
    }
}

impl<T: Write> Write for Measured<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.inner.write(bytes)?;
        Ok(self.add(&bytes[..length]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
