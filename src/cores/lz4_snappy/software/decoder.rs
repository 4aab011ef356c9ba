//! What the two software decoders share: the input, the window, and their errors.

use std::fmt::Display;
use std::io::{BufRead, Write};

use xxhash_rust::xxh32::Xxh32;

use super::super::Lz4OrSnappy;
use super::super::format::{Format, WINDOW};
use crate::cores::codec::format_of;
use crate::stream::trailing_bytes;
use crate::{Error, Result};
use systole_base::error::{During, READING, WRITING};

/// The most bytes that are read or copied at once.
const PIECE: usize = 1 << 16;

/// What is known of the bytes since the last checksum.
pub struct Sums {
    pub xxhash: Xxh32,
    pub crc: u32,
    pub length: u64,
}

impl Default for Sums {
    fn default() -> Self {
        Self { xxhash: Xxh32::new(0), crc: 0, length: 0 }
    }
}

pub struct Decoder<'a> {
    pub core: Lz4OrSnappy,
    input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
    /// The piece of input that is being read.
    piece: Vec<u8>,
    /// The place in `piece`.
    at: usize,
    /// The bytes of all the pieces before it.
    earlier: u64,
    /// The place in the input at which the block ends, if its frame says so.
    block_end: Option<u64>,
    /// The hash of the block's bytes in earlier pieces, and the place where the block starts in
    /// this one.
    block_hash: Option<(Xxh32, usize)>,
    /// The latest bytes of output.
    history: Vec<u8>,
    /// How many of them have been written and checksummed.
    written: usize,
    /// The bytes that a match may reach back over.
    pub behind: u64,
    sums: Sums,
}

impl<'a> Decoder<'a> {
    pub fn new(core: Lz4OrSnappy, input: &'a mut dyn BufRead, output: &'a mut dyn Write) -> Self {
        Self {
            core,
            input,
            output,
            piece: Vec::new(),
            at: 0,
            earlier: 0,
            block_end: None,
            block_hash: None,
            history: Vec::new(),
            written: 0,
            behind: 0,
            sums: Sums::default(),
        }
    }

    fn taken(&self) -> u64 {
        self.earlier + self.at as u64
    }

    /// The next byte of the input, unless that has ended.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        if self.at == self.piece.len() {
            self.refill()?;
        }
        Ok(self.piece.get(self.at).copied())
    }

    /// Reads the next piece. It writes all its output first, because the input may pause.
    fn refill(&mut self) -> Result<()> {
        self.flush()?;
        if let Some((hash, start)) = &mut self.block_hash {
            hash.update(&self.piece[std::mem::take(start)..]);
        }
        (self.earlier, self.at) = (self.taken(), 0);
        self.piece.clear();
        let bytes = self.input.fill_buf().during(READING)?;
        self.piece.extend_from_slice(&bytes[..bytes.len().min(PIECE)]);
        self.input.consume(self.piece.len());
        Ok(())
    }

    /// Passes some of the next `wanted` bytes, at least one, and returns how many.
    #[inline]
    fn pass(&mut self, wanted: u64) -> Result<usize> {
        if self.block_end.is_some_and(|end| end - self.taken() < wanted) {
            return Err(self.damaged("a block's last element runs past its length"));
        } else if self.peek()?.is_none() {
            return Err(self.cut_short());
        }
        let count = wanted.min((self.piece.len() - self.at) as u64) as usize;
        self.at += count;
        Ok(count)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        self.pass(1).map(|_| self.piece[self.at - 1])
    }

    /// Reads a little-endian number of `bytes` bytes.
    #[inline]
    pub fn number(&mut self, bytes: usize) -> Result<u64> {
        (0..bytes).try_fold(0, |number, place| Ok(number | u64::from(self.byte()?) << (8 * place)))
    }

    pub fn word(&mut self) -> Result<u32> {
        self.number(4).map(|word| word as u32)
    }

    pub fn skip(&mut self, mut count: u64) -> Result<()> {
        while count > 0 {
            count -= self.pass(count)? as u64;
        }
        Ok(())
    }

    /// Runs `decode` on the next `size` bytes. If they are to be `hashed`, it returns their xxHash32.
    pub fn block(
        &mut self,
        size: u64,
        hashed: bool,
        decode: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Option<u32>> {
        self.block_end = Some(self.taken() + size);
        self.block_hash = hashed.then(|| (Xxh32::new(0), self.at));
        decode(self)?;
        self.block_end = None;
        Ok(self.block_hash.take().map(|(mut hash, start)| {
            hash.update(&self.piece[start..self.at]);
            hash.digest()
        }))
    }

    /// A raw block ends with the input.
    #[inline]
    pub fn is_at_block_end(&mut self) -> Result<bool> {
        match self.block_end {
            Some(end) => Ok(end == self.taken()),
            None => Ok(self.peek()?.is_none()),
        }
    }

    #[inline]
    pub fn literals(&mut self, mut count: u64) -> Result<()> {
        self.behind += count;
        while count > 0 {
            let passed = self.pass(count)?;
            self.history.extend_from_slice(&self.piece[self.at - passed..self.at]);
            count -= passed as u64;
        }
        Ok(())
    }

    #[inline]
    pub fn copy(&mut self, distance: u64, mut length: u64) -> Result<()> {
        let window = self.core.window;
        if distance == 0 {
            return Err(self.damaged("a match has the offset 0"));
        } else if distance > self.behind {
            return Err(self.damaged(format!("an offset of {distance} reaches before its start")));
        } else if distance > window as u64 {
            let why = format!("an offset of {distance} is beyond `window={window}`");
            return Err(self.fault("unreadable", why));
        }
        self.behind += length;
        let mut span = distance as usize;
        while length > 0 {
            let (start, count) = (self.history.len() - span, length.min(span as u64) as usize);
            self.history.extend_from_within(start..start + count);
            length -= count as u64;
            // A whole period has been copied, so twice the distance has the same bytes.
            span *= if 2 * span <= WINDOW { 2 } else { 1 };
            if self.history.len() > self.written + PIECE {
                self.flush()?;
            }
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        let fresh = &self.history[std::mem::replace(&mut self.written, self.history.len())..];
        self.sums.length += fresh.len() as u64;
        match self.core.format {
            _ if !self.core.has_checksum => {}
            Format::Lz4 => self.sums.xxhash.update(fresh),
            Format::Snappy => self.sums.crc = crc32c::crc32c_append(self.sums.crc, fresh),
        }
        self.output.write_all(fresh).during(WRITING)?;
        if self.history.len() > WINDOW + 4 * PIECE {
            self.history.drain(..self.history.len() - WINDOW);
            self.written = WINDOW;
        }
        Ok(())
    }

    /// The bytes of output since the last `finish`.
    pub fn length(&self) -> u64 {
        self.sums.length + (self.history.len() - self.written) as u64
    }

    /// Ends a frame or a chunk, into which no later match may reach.
    pub fn finish(&mut self) -> Result<Sums> {
        self.flush()?;
        self.behind = 0;
        Ok(std::mem::take(&mut self.sums))
    }

    pub fn fault(&self, state: &str, why: impl Display) -> Error {
        let (standard, taken) = (self.core.standard(), self.taken());
        Error::Data(format!("the {standard} is {state} near its byte {taken}: {why}"))
    }

    pub fn damaged(&self, why: impl Display) -> Error {
        self.fault("damaged", why)
    }

    pub fn cut_short(&self) -> Error {
        self.fault("cut short", "its end is missing")
    }

    /// Compares the checksum that the stream gives for `what` with the one that was found.
    pub fn check(&self, what: &str, said: u32, found: u32) -> Result<()> {
        if said == found {
            return Ok(());
        }
        Err(self.damaged(format!(
            "the checksum of {what} is {said:08x}, but its bytes give {found:08x}"
        )))
    }

    /// The error for a stream that starts with these bytes, which are not this format's.
    pub fn not_this_format(&self, start: u32) -> Error {
        let standard = self.core.standard();
        Error::Data(match format_of(&start.to_le_bytes()) {
            Some(format) => format!("this is {format} data, and no {standard}"),
            None => format!(
                "this is no {standard}: it lacks the magic number (a bare block needs `frame=raw`)"
            ),
        })
    }

    /// The error for bytes after the stream, of which `seen` have been read.
    pub fn trailing(&mut self, seen: u64) -> Error {
        let ending = format!("the {} is whole", self.core.standard());
        trailing_bytes(&ending, seen + (self.piece.len() - self.at) as u64, self.input)
    }
}
