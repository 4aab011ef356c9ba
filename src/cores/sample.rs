//! What a core's uncompressed side is made of: bytes, or wider or narrower samples.

use std::fmt;
use std::ops::RangeInclusive;

/// A whole number, little-endian in 1, 2 or 4 bytes. A signed one is extended to all their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleType {
    pub bits: usize,
    pub is_signed: bool,
}

impl SampleType {
    pub const BYTE: Self = Self { bits: 8, is_signed: false };

    pub fn bytes(self) -> usize {
        self.bits.div_ceil(8).next_power_of_two()
    }

    /// Whether its bytes can hold a number that is out of range.
    pub fn has_spare_bits(self) -> bool {
        self.bits < 8 * self.bytes()
    }

    pub fn range(self) -> RangeInclusive<i64> {
        let least = if self.is_signed { -(1 << (self.bits - 1)) } else { 0 };
        least..=least + (1 << self.bits) - 1
    }

    /// The number in a sample's bytes, whether it is in range or not.
    #[inline]
    pub fn read(self, bytes: &[u8]) -> i64 {
        let word = bytes.iter().rev().fold(0, |word, byte| word << 8 | i64::from(*byte));
        Self { bits: 8 * bytes.len(), ..self }.wrap(word)
    }

    #[inline]
    pub fn write(self, value: i64, output: &mut Vec<u8>) {
        output.extend(&value.to_le_bytes()[..self.bytes()]);
    }

    /// The sample that has the same low bits as `value`.
    #[inline]
    pub fn wrap(self, value: i64) -> i64 {
        let least = *self.range().start();
        least + (value.wrapping_sub(least) & ((1 << self.bits) - 1))
    }

    /// Any bytes, made into whole samples that are in range.
    pub fn fold(self, bytes: &[u8]) -> Vec<u8> {
        let mut samples = Vec::new();
        for sample in bytes.chunks(self.bytes()) {
            self.write(self.wrap(self.read(sample)), &mut samples);
        }
        samples
    }
}

/// Written as `12 signed bits (-2048 to 2047)`.
impl fmt::Display for SampleType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, range) = (if self.is_signed { "signed" } else { "unsigned" }, self.range());
        let plural = if self.bits == 1 { "" } else { "s" };
        write!(out, "{} {sign} bit{plural} ({} to {})", self.bits, range.start(), range.end())
    }
}
