//! A decompressor for windows under 32 KiB. zlib does not hold a stream exactly to such a limit.

use std::io::{self, BufRead, Read, Write};

use flate2::bufread::GzDecoder;

use super::super::Deflate;
use super::super::format::{
    DISTANCE_SYMBOLS, DISTANCES, END_OF_BLOCK, LITERAL_SYMBOLS, ORDER, extra, fixed_length,
};
use super::Summer;
use crate::stream::History;
use crate::stream::wide::Checksum;
use crate::{Error, Result};
use systole_base::error::{During, READING};

/// A canonical code: how many symbols each length has, and the symbols in the order of their codes.
struct Code {
    counts: [usize; 16],
    symbols: Vec<usize>,
}

impl Code {
    /// Gives `None` if the code is over-subscribed, or incomplete with more than a single code of
    /// one bit.
    fn new(lengths: &[usize]) -> Option<Self> {
        let mut counts = [0; 16];
        lengths.iter().for_each(|length| counts[*length] += 1);
        let mut symbols: Vec<usize> = (0..lengths.len()).filter(|at| lengths[*at] > 0).collect();
        symbols.sort_by_key(|symbol| lengths[*symbol]);
        let space: usize = symbols.iter().map(|symbol| 1 << (15 - lengths[*symbol])).sum();
        let is_lone = symbols.len() < 2 && symbols.len() == counts[1];
        (space == 1 << 15 || is_lone).then_some(Self { counts, symbols })
    }
}

/// Reads bits, and takes no byte of its input before it needs one.
struct Reader<'a> {
    core: Deflate,
    input: &'a mut dyn BufRead,
    taken: &'a mut u64,
    pending: usize,
    count: usize,
}

impl Reader<'_> {
    fn damaged(&self, why: &str) -> Error {
        self.core.fault("damaged", *self.taken, why)
    }

    fn bits(&mut self, count: usize) -> Result<usize> {
        while self.count < count {
            let Some(byte) = self.input.fill_buf().during(READING)?.first().copied() else {
                return Err(self.core.cut_short(*self.taken));
            };
            self.input.consume(1);
            *self.taken += 1;
            (self.pending, self.count) =
                (self.pending | usize::from(byte) << self.count, self.count + 8);
        }
        let bits = self.pending % (1 << count);
        (self.pending, self.count) = (self.pending >> count, self.count - count);
        Ok(bits)
    }

    fn symbol(&mut self, code: &Code) -> Result<usize> {
        let (mut rank, mut shorter) = (0, 0);
        for count in &code.counts[1..] {
            rank = 2 * rank + self.bits(1)?;
            if rank < *count {
                return Ok(code.symbols[shorter + rank]);
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        Err(self.damaged("no code starts there"))
    }

    /// The length or the distance that `symbol` and its extra bits stand for.
    fn value(&mut self, symbol: usize) -> Result<usize> {
        match extra(symbol) {
            (_, 0) => Err(self.damaged("it has a symbol that the format does not use")),
            (width, least) => Ok(least + self.bits(width)?),
        }
    }

    /// Reads and checks the gzip or zlib header.
    fn container(&mut self) -> Result<()> {
        if self.core.checksum == Checksum::Adler32 {
            let (method, flags) = (self.bits(8)?, self.bits(8)?);
            if method & 0x8f != 8 || !(method << 8 | flags).is_multiple_of(31) {
                return Err(self.damaged("incorrect header check"));
            } else if flags & 0x20 != 0 {
                return Err(self.core.needs_dictionary(*self.taken));
            }
        } else if self.core.checksum == Checksum::Crc32 {
            let mut counted = self.input.take(u64::MAX);
            let mut decoder = GzDecoder::new(&mut counted);
            let failure =
                if decoder.header().is_none() { decoder.read(&mut [0]).err() } else { None };
            *self.taken += u64::MAX - counted.limit();
            return match failure {
                None => Ok(()),
                Some(error) => match error.kind() {
                    io::ErrorKind::UnexpectedEof => Err(self.core.cut_short(*self.taken)),
                    io::ErrorKind::InvalidInput => Err(self.damaged(&error.to_string())),
                    _ => Err(error).during(READING),
                },
            };
        }
        Ok(())
    }

    /// The code lengths of a dynamic block's two alphabets, and how many of them belong to the
    /// first.
    fn dynamic_lengths(&mut self) -> Result<(Vec<usize>, usize)> {
        let (literals, distances) = (self.bits(5)? + 257, self.bits(5)? + 1);
        let mut header = [0; ORDER.len()];
        for symbol in &ORDER[..self.bits(4)? + 4] {
            header[*symbol] = self.bits(3)?;
        }
        let code = Code::new(&header).filter(|code| code.symbols.len() > 1);
        let Some(code) =
            code.filter(|_| literals <= LITERAL_SYMBOLS && distances <= DISTANCE_SYMBOLS)
        else {
            return Err(self.damaged("a block's header is invalid"));
        };
        let mut lengths = Vec::new();
        while lengths.len() < literals + distances {
            let (length, times) = match (self.symbol(&code)?, lengths.last()) {
                (16, None) => return Err(self.damaged("a repeat of no code length")),
                (16, Some(previous)) => (*previous, 3 + self.bits(2)?),
                (17, _) => (0, 3 + self.bits(3)?),
                (18, _) => (0, 11 + self.bits(7)?),
                (length, _) => (length, 1),
            };
            lengths.resize(lengths.len() + times, length);
        }
        if lengths.len() > literals + distances || lengths[END_OF_BLOCK] == 0 {
            return Err(self.damaged("a block's code lengths are invalid"));
        }
        Ok((lengths, literals))
    }

    fn stored_block(&mut self, history: &mut History) -> Result<()> {
        self.bits(self.count)?;
        let length = self.bits(16)?;
        if length ^ self.bits(16)? != 0xffff {
            return Err(self.damaged("invalid stored block lengths"));
        }
        (0..length).try_for_each(|_| history.push(self.bits(8)? as u8))
    }

    fn coded_block(&mut self, is_dynamic: bool, history: &mut History) -> Result<()> {
        let (lengths, literals) = match is_dynamic {
            true => self.dynamic_lengths()?,
            false => ((0..DISTANCES + 32).map(fixed_length).collect(), DISTANCES),
        };
        let (literals, distances) = Code::new(&lengths[..literals])
            .zip(Code::new(&lengths[literals..]))
            .ok_or_else(|| self.damaged("a block's codes are over-subscribed or incomplete"))?;
        loop {
            match self.symbol(&literals)? {
                literal @ ..END_OF_BLOCK => history.push(literal as u8)?,
                END_OF_BLOCK => return Ok(()),
                symbol => {
                    let (length, symbol) = (self.value(symbol)?, self.symbol(&distances)?);
                    let (distance, window) = (self.value(DISTANCES + symbol)?, self.core.window);
                    if distance > window {
                        let why =
                            format!("a match is {distance} bytes back, beyond `window={window}`");
                        return Err(self.core.fault("unreadable", *self.taken, &why));
                    } else if !history.reaches(distance) {
                        return Err(self.damaged("invalid distance too far back"));
                    }
                    history.copy(distance, length)?;
                }
            }
        }
    }
}

/// A writer that checksums what passes through it.
struct Summing<'a> {
    output: &'a mut dyn Write,
    summer: Summer,
}

impl Write for Summing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.summer.add(bytes);
        self.output.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// Decodes one stream, or one gzip member, and adds its bytes to `taken`.
pub fn stream(
    core: Deflate,
    input: &mut dyn BufRead,
    taken: &mut u64,
    output: &mut dyn Write,
) -> Result<()> {
    let mut reader = Reader { core, input, taken, pending: 0, count: 0 };
    let mut summing = Summing { output, summer: Summer::new(core.checksum) };
    let (mut history, mut is_final) = (History::new(&mut summing, core.window), false);
    reader.container()?;
    while !is_final {
        is_final = reader.bits(1)? == 1;
        match reader.bits(2)? {
            0 => reader.stored_block(&mut history)?,
            3 => return Err(reader.damaged("invalid block type")),
            kind => reader.coded_block(kind == 2, &mut history)?,
        }
    }
    reader.bits(reader.count)?;
    for byte in summing.summer.trailer() {
        if reader.bits(8)? != usize::from(byte) {
            return Err(reader.damaged("incorrect data or length check"));
        }
    }
    Ok(())
}
