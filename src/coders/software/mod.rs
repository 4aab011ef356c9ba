//! The tail coders in software, written from the format and not from the logic.

mod adaptive;
mod arithmetic;
mod huffman;
mod prefix;

use std::io::{BufRead, Write};

use super::{Coder, Tail};
use crate::Result;
use crate::stream::{BitReader, BitWriter};

/// One packet's coding of symbols, in either direction.
trait Symbols {
    fn put(&mut self, symbol: usize, bits: &mut BitWriter) -> Result<()>;
    /// Writes whatever ends the packet.
    fn close(&mut self, _bits: &mut BitWriter) -> Result<()> {
        Ok(())
    }
    /// `None` once no symbol is left.
    fn get(&mut self, bits: &mut BitReader) -> Result<Option<usize>>;
}

fn symbols(tail: Tail) -> Box<dyn Symbols> {
    match tail.coder {
        Coder::Huffman => Box::new(adaptive::Adaptive::<huffman::Huffman>::new(tail)),
        Coder::Arithmetic => Box::new(adaptive::Adaptive::<arithmetic::Arithmetic>::new(tail)),
        _ => Box::new(prefix::Prefix::new(tail)),
    }
}

pub struct Writer<'a> {
    symbols: Box<dyn Symbols>,
    bits: BitWriter<'a>,
}

impl<'a> Writer<'a> {
    pub fn new(tail: Tail, output: &'a mut dyn Write) -> Self {
        Self { symbols: symbols(tail), bits: BitWriter::new(output) }
    }

    #[inline]
    pub fn put(&mut self, symbol: usize) -> Result<()> {
        self.symbols.put(symbol, &mut self.bits)
    }

    pub fn finish(mut self) -> Result<()> {
        self.symbols.close(&mut self.bits)?;
        self.bits.finish()
    }
}

pub struct Reader<'a> {
    symbols: Box<dyn Symbols>,
    bits: BitReader<'a>,
    alphabet: usize,
}

impl<'a> Reader<'a> {
    pub fn new(tail: Tail, input: &'a mut dyn BufRead) -> Self {
        Self { symbols: symbols(tail), bits: BitReader::new(input), alphabet: tail.alphabet }
    }

    /// The next symbol, or `None` at the proper end of the stream.
    #[inline]
    pub fn get(&mut self) -> Result<Option<usize>> {
        match self.symbols.get(&mut self.bits)? {
            Some(symbol) if symbol >= self.alphabet => Err(self.beyond_alphabet(symbol)),
            None => self.bits.finish().map(|()| None),
            symbol => Ok(symbol),
        }
    }

    fn beyond_alphabet(&self, symbol: usize) -> crate::Error {
        self.damaged(&format!("it holds {symbol}, but codes end at {}", self.alphabet - 1))
    }

    /// The error for a stream that makes no sense here.
    pub fn damaged(&self, why: &str) -> crate::Error {
        self.bits.damaged(why)
    }
}
