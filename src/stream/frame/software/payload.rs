//! A frame's code stream as words: with escapes, the pad and the end marker.

use std::io::{self, BufRead, Read, Write};

use super::super::{END, ESCAPE, PAD};
use crate::{Error, Result};
use systole_base::error::{During, READING};

fn looks_like_pad(word: u32) -> bool {
    word >> 26 == u32::from(PAD) >> 2
}

/// A pad's code bytes, and whether only zeros follow them.
fn code_in(pad: &[u8; 4]) -> (&[u8], bool) {
    let (code, filler) = pad[..3].split_at(usize::from(pad[3] - PAD));
    (code, filler.iter().all(|byte| *byte == 0))
}

/// Writes a code stream as words, with escapes.
pub struct PayloadWriter<W> {
    output: W,
    /// The start of the next word. Between writes it has fewer than four bytes.
    partial: Vec<u8>,
    primed: bool,
}

impl<W: Write> PayloadWriter<W> {
    pub fn new(output: W) -> Self {
        Self { output, partial: Vec::new(), primed: false }
    }

    /// Writes the pad and the end marker.
    pub fn finish(mut self) -> io::Result<()> {
        let mut pad = [0, 0, 0, PAD + self.partial.len() as u8];
        pad[..self.partial.len()].copy_from_slice(&self.partial);
        self.output.write_all([pad, END.to_le_bytes()].as_flattened())
    }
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

#[derive(Clone, Copy)]
enum State {
    Plain,
    /// After a word that looks like the pad, until the next shows whether it is.
    Held([u8; 4]),
    Escaped,
    Ended,
}

/// Reads a code stream back, up to and including its `END`. It waits for input only when it has
/// nothing to give, and gives all the code before a fault first.
pub struct PayloadReader<'a> {
    input: &'a mut dyn BufRead,
    words: Words,
    /// The code bytes that have been given.
    at: usize,
    fault: Option<Error>,
}

struct Words {
    state: State,
    /// The start of the next word, of fewer than four bytes.
    partial: Vec<u8>,
    code: Vec<u8>,
}

impl Words {
    /// Returns how many of `bytes` belong to the payload.
    fn take(&mut self, bytes: &[u8]) -> Result<usize> {
        let (start, rest) =
            bytes.split_at((self.partial.len().wrapping_neg() % 4).min(bytes.len()));
        self.partial.extend(start);
        if let Ok(word) = self.partial[..].try_into() {
            self.partial.clear();
            return self.step(word).map(|()| start.len());
        }
        let (words, left) = rest.as_chunks();
        for (index, word) in words.iter().enumerate() {
            self.step(*word)?;
            if matches!(self.state, State::Ended) {
                return Ok(4 * (index + 1));
            }
        }
        self.partial.extend(left);
        Ok(bytes.len())
    }

    fn step(&mut self, bytes: [u8; 4]) -> Result<()> {
        let damaged = |why: &str| Err(Error::Data(format!("the frame is damaged: {why}")));
        let word = u32::from_le_bytes(bytes);
        match std::mem::replace(&mut self.state, State::Plain) {
            State::Held(pad) if word == END => {
                let (code, is_padded) = code_in(&pad);
                self.code.extend(code);
                self.state = State::Ended;
                return if is_padded { Ok(()) } else { damaged("its padding is not zero") };
            }
            State::Held(held) => {
                self.code.extend(held);
                if word == ESCAPE {
                    self.state = State::Escaped;
                    return Ok(());
                }
            }
            State::Escaped if word != END && word != ESCAPE => {
                return damaged("it has an escape that escapes nothing");
            }
            _ => {}
        }
        match looks_like_pad(word) {
            true => self.state = State::Held(bytes),
            false => self.code.extend_from_slice(&bytes),
        }
        Ok(())
    }

    /// Where the input stops short, takes the bytes that are code whatever was to follow.
    fn cut(&mut self) {
        let may_be = |word: u32| word.to_le_bytes().starts_with(&self.partial);
        if let State::Held(held) = self.state {
            match code_in(&held) {
                (code, true) if may_be(END) => return self.code.extend(code),
                _ => self.code.extend(held),
            }
            if may_be(END) || may_be(ESCAPE) {
                return;
            }
        }
        // Trailing zeros may be the pad's filling.
        let length = self.partial.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
        self.code.extend(&self.partial[..length]);
    }
}

impl<'a> PayloadReader<'a> {
    pub fn new(input: &'a mut dyn BufRead) -> Self {
        let words = Words { state: State::Plain, partial: Vec::new(), code: Vec::new() };
        Self { input, words, at: 0, fault: None }
    }

    fn advance(&mut self) -> Result<()> {
        let chunk = match self.input.fill_buf().during(READING) {
            Ok([]) => {
                Err(Error::Data("the frame is cut short or damaged: it has no end marker".into()))
            }
            chunk => chunk,
        };
        let length =
            chunk.inspect_err(|_| self.words.cut()).and_then(|chunk| self.words.take(chunk))?;
        self.input.consume(length);
        Ok(())
    }
}

impl BufRead for PayloadReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.at == self.words.code.len() {
            if let Some(fault) = self.fault.take() {
                return Err(io::Error::other(fault));
            } else if matches!(self.words.state, State::Ended) {
                break;
            }
            self.words.code.clear();
            (self.at, self.fault) = (0, self.advance().err());
        }
        Ok(&self.words.code[self.at..])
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
