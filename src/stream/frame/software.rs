//! Frames in software, as adapters around a core's raw codec.

use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Read, Write};

use super::{END, ESCAPE, Header, MAGIC, PAD, VERSION};
use crate::error::During;
use crate::{Error, Result};

const BUFFER: usize = 1 << 16;
const READING: &str = "cannot read the input";
const WRITING: &str = "cannot write the output";

/// A raw encoder or decoder: all of its input, to its output.
pub type Codec<'a> = &'a dyn Fn(&mut dyn BufRead, &mut dyn Write) -> Result<()>;

fn looks_like_pad(word: u32) -> bool {
    word >> 26 == u32::from(PAD) >> 2
}

/// Writes one frame of all of `input`.
pub fn write(
    header: Header,
    encode: Codec,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<()> {
    let mut output = BufWriter::with_capacity(BUFFER, output);
    output.write_all(&header.bytes()).during(WRITING)?;
    let mut input = BufReader::with_capacity(BUFFER, Measured::new(input));
    let mut payload = PayloadWriter { output: &mut output, partial: Vec::new(), primed: false };
    encode(&mut input, &mut payload)?;
    let mut pad = [0, 0, 0, PAD + payload.partial.len() as u8];
    pad[..payload.partial.len()].copy_from_slice(&payload.partial);
    let (length, crc) = input.into_inner().finish();
    let trailer = [u32::from_le_bytes(pad), END, length, crc].map(u32::to_le_bytes);
    output.write_all(trailer.as_flattened()).and_then(|()| output.flush()).during(WRITING)
}

/// Reads the next frame's header, or finds the end of the input.
pub fn read_header(input: &mut dyn BufRead) -> Result<Option<Header>> {
    let mut bytes = Vec::new();
    input.take(8).read_to_end(&mut bytes).during(READING)?;
    let refuse = |why: String| Err(Error::Data(why));
    match bytes[..] {
        [] => Ok(None),
        [0x1f, 0x8b, ..] => refuse("this is gzip data, not a Systole frame".into()),
        _ if !MAGIC.starts_with(&bytes[..bytes.len().min(2)]) => refuse(
            "not a Systole frame: it does not start with `SY` (a raw stream needs its core named)"
                .into(),
        ),
        [_, _, kind, a, b, c, d, _] => {
            let header = Header { family: kind & 15, options: u32::from_le_bytes([a, b, c, d]) };
            if bytes.iter().fold(0, |check, byte| check ^ byte) != 0 {
                refuse("the frame's header is damaged: its check byte is wrong".into())
            } else if kind >> 4 != VERSION {
                refuse(format!(
                    "the frame has format version {}; this Systole reads {VERSION}",
                    kind >> 4
                ))
            } else {
                Ok(Some(header))
            }
        }
        _ => refuse("the frame is cut short inside its header".into()),
    }
}

/// Reads the rest of a frame, after its header.
pub fn read_body(decode: Codec, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut output = Measured::new(output);
    let mut payload = PayloadReader { input, bytes: Vec::new(), at: 0, held: None, ended: false };
    decode(&mut payload, &mut output)?;
    let (length, crc) = output.finish();
    let mut word = || read_word(input, "inside its trailer");
    match (word()?, word()?) {
        (said, _) if said != length => Err(Error::Data(format!(
            "the frame is damaged: its length is {said} bytes (modulo 2^32), but it decodes to {length}"
        ))),
        (_, said) if said != crc => Err(Error::Data(format!(
            "the frame is damaged: its CRC-32 is {said:08x}, but its data's is {crc:08x}"
        ))),
        _ => Ok(()),
    }
}

fn read_word(input: &mut dyn BufRead, place: &str) -> Result<u32> {
    let mut word = [0; 4];
    match input.read_exact(&mut word) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Err(Error::Data(format!("the frame is cut short {place}")))
        }
        read => read.during(READING).map(|()| u32::from_le_bytes(word)),
    }
}

/// Takes the length and CRC-32 of what is read or written through it.
struct Measured<T> {
    inner: T,
    length: u32,
    crc: crc32fast::Hasher,
}

impl<T> Measured<T> {
    fn new(inner: T) -> Self {
        Self { inner, length: 0, crc: crc32fast::Hasher::new() }
    }

    fn add(&mut self, bytes: &[u8]) -> usize {
        self.length = self.length.wrapping_add(bytes.len() as u32);
        self.crc.update(bytes);
        bytes.len()
    }

    fn finish(self) -> (u32, u32) {
        (self.length, self.crc.finalize())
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

/// Writes a code stream as words, with escapes.
struct PayloadWriter<W> {
    output: W,
    /// Between writes, fewer than four bytes.
    partial: Vec<u8>,
    primed: bool,
}

impl<W: Write> Write for PayloadWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.partial.extend_from_slice(bytes);
        let (words, rest) = self.partial.as_chunks();
        for word in words {
            let value = u32::from_le_bytes(*word);
            if self.primed && (value == END || value == ESCAPE) {
                self.output.write_all(&ESCAPE.to_le_bytes())?;
            }
            self.primed = looks_like_pad(value);
            self.output.write_all(word)?;
        }
        self.partial.drain(..self.partial.len() - rest.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads a code stream back, up to and including its `END`.
struct PayloadReader<'a> {
    input: &'a mut dyn BufRead,
    bytes: Vec<u8>,
    at: usize,
    /// A word that looks like the pad, until the next shows whether it is.
    held: Option<u32>,
    ended: bool,
}

impl PayloadReader<'_> {
    fn step(&mut self) -> Result<()> {
        let mut next = || read_word(self.input, "or damaged: it has no end marker");
        let damaged = |why: &str| Err(Error::Data(format!("the frame is damaged: {why}")));
        let mut word = next()?;
        if let Some(held) = self.held.take() {
            let bytes = held.to_le_bytes();
            if word == END {
                let (code, filler) = bytes[..3].split_at(usize::from(bytes[3] - PAD));
                self.bytes.extend(code);
                self.ended = true;
                return if filler.iter().all(|byte| *byte == 0) {
                    Ok(())
                } else {
                    damaged("its padding is not zero")
                };
            }
            if word == ESCAPE {
                word = next()?;
                if word != END && word != ESCAPE {
                    return damaged("it has an escape that escapes nothing");
                }
            }
            self.bytes.extend(bytes);
        }
        match looks_like_pad(word) {
            true => self.held = Some(word),
            false => self.bytes.extend(word.to_le_bytes()),
        }
        Ok(())
    }
}

impl BufRead for PayloadReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.bytes.len() {
            self.bytes.clear();
            self.at = 0;
            while !self.ended && self.bytes.len() < BUFFER {
                self.step().map_err(io::Error::other)?;
            }
        }
        Ok(&self.bytes[self.at..])
    }

    fn consume(&mut self, length: usize) {
        self.at += length;
    }
}

impl Read for PayloadReader<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(bytes)?;
        self.consume(length);
        Ok(length)
    }
}
