//! The C driver's instruction sequences, for the simulator to send packets with.

use std::cell::RefCell;
use std::io::{self, BufRead, Read, Write};
use std::time::Instant;

use super::processor::{Exchange, Processor};
use super::{Leon2, Mode, opcode};
use crate::stream::{BitReader, BitWriter, each_block};
use crate::{Core, Direction, Error, Report, Result, Simulator};
use systole_base::error::{During, READING, WRITING};
use systole_sim::Host;

pub struct Driver {
    pub core: Core,
    pub hardware: Leon2,
    pub direction: Direction,
}

impl Host for Driver {
    fn run(
        &self,
        simulator: &mut Simulator,
        input: &mut dyn Read,
        output: &mut dyn Write,
    ) -> Result<Report> {
        Ok(self.logged(simulator, input, output, None)?.0)
    }
}

/// Counts what passes through it.
struct Counted<T>(T, u64);

impl<T: Read> Read for Counted<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|length| self.1 += *length as u64)
    }
}

impl<T: Write> Write for Counted<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|length| self.1 += *length as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Driver {
    /// Sends one packet, and adds its instructions to `log`.
    pub fn logged(
        &self,
        simulator: &mut Simulator,
        input: &mut dyn Read,
        output: &mut dyn Write,
        log: Option<Vec<Exchange>>,
    ) -> Result<(Report, Option<Vec<Exchange>>)> {
        let mut processor = Processor {
            simulator,
            patience: 1000 + (self.hardware.cells as u64 + 8).pow(2) * 2,
            log,
            trace: 0,
        };
        processor.reset()?;
        let (started, origin) = (Instant::now(), processor.simulator.cycle());
        let (mut input, mut output) = (Counted(input, 0), Counted(output, 0));
        let session = RefCell::new(Session { core: self.hardware, processor, first_result: None });
        let codec = |input: &mut dyn BufRead, output: &mut dyn Write| {
            let mut session = session.borrow_mut();
            match (self.direction, self.hardware.mode) {
                (Direction::Encode, Mode::Bwt) => session.sort(input, output),
                (Direction::Encode, _) => session.search(input, output),
                (Direction::Decode, Mode::Bwt) => session.unsort(input, output),
                (Direction::Decode, _) => session.expand(input, output),
            }
        };
        let failed = match self.core.convert_with(self.direction, &codec, &mut input, &mut output) {
            Err(Error::Data(_)) => true,
            other => other.map(|()| false)?,
        };
        let Session { processor, first_result, .. } = session.into_inner();
        let cycles = processor.simulator.cycle() - origin;
        let mut report = Report::default();
        (report.input_bytes, report.output_bytes) = (input.1, output.1);
        (report.cycles, report.input_cycles, report.trace) = (cycles, cycles, processor.trace);
        report.failed_packets = failed.into();
        report.latency = first_result.map_or(cycles, |cycle| cycle - origin);
        report.seconds = started.elapsed().as_secs_f64();
        Ok((report, processor.log))
    }
}

struct Session<'a> {
    core: Leon2,
    processor: Processor<'a>,
    first_result: Option<u64>,
}

impl Session<'_> {
    /// Loads `bytes`, and runs a transform on them.
    fn transform(&mut self, opcode: u16, bytes: &[u8], argument: usize) -> Result<usize> {
        for (line, symbols) in bytes.chunks(16).enumerate() {
            let word = |start: usize| {
                (start..start + 8).fold(0, |word, at| {
                    word << 8 | u64::from(symbols.get(at).copied().unwrap_or(0))
                })
            };
            self.processor.execute(opcode::RESET, [0, line as u64])?;
            self.processor.execute(opcode::READ_DATA, [word(0), word(8)])?;
        }
        match self.processor.execute(opcode, [0, (argument << 16 | bytes.len()) as u64])? as u32 {
            u32::MAX => Err(Error::Data("the coprocessor refuses the code stream".into())),
            answer => Ok(answer as usize),
        }
    }

    /// The results from `start` up to `end`, `per_word` to an instruction.
    fn results(&mut self, start: usize, end: usize, per_word: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for place in (start..end).step_by(per_word) {
            bytes.extend(
                self.processor.execute(opcode::WRITE_DATA, [0, place as u64])?.to_be_bytes(),
            );
            self.first_result.get_or_insert(self.processor.simulator.cycle());
        }
        bytes.truncate((end - start) * 8 / per_word);
        Ok(bytes)
    }

    fn sort(&mut self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        each_block(input, self.core.cells, |block| {
            let index = self.transform(opcode::BWT, block, 0)? as u16;
            output
                .write_all(&[&index.to_le_bytes()[..], &self.results(0, block.len(), 8)?].concat())
                .during(WRITING)
        })
    }

    fn unsort(&mut self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        each_block(input, self.core.cells + 2, |block| {
            let (index, column) = self.core.bwt().split(block)?;
            let start = self.transform(opcode::INVERSE_BWT, column, index)?;
            output.write_all(&self.results(start, start + column.len(), 8)?).during(WRITING)
        })
    }

    /// The bytes that a token stands for: its match, and its next byte.
    fn length_of(&self, token: u32) -> usize {
        let [_, length, _] = self.core.lz77().split_token(token);
        length + 1
    }

    /// A match that is cut off by the end of the buffer is searched again from its start.
    fn search(&mut self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        let (mut bits, mut bytes, mut history) = (BitWriter::new(output), Vec::new(), 0);
        loop {
            let room = self.core.buffer() - bytes.len();
            let is_final = input.take(room as u64).read_to_end(&mut bytes).during(READING)? < room;
            if bytes.len() == history {
                return bits.finish();
            }
            let is_final = is_final || input.fill_buf().during(READING)?.is_empty();
            let count =
                self.transform(opcode::LZ77, &bytes, usize::from(is_final) << 15 | history)?;
            for token in self
                .results(history, count, 2)?
                .as_chunks()
                .0
                .iter()
                .map(|word| u32::from_be_bytes(*word))
            {
                bits.put(token, self.core.lz77().token_bits() as u32)?;
                history += self.length_of(token);
            }
            history -= bytes.drain(..history.saturating_sub(self.core.cells)).len();
        }
    }

    fn expand(&mut self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        let (mut bits, mut bytes, width) =
            (BitReader::new(input), Vec::new(), self.core.lz77().token_bits() as u32);
        loop {
            let (history, mut length) = (bytes.len(), bytes.len());
            while let Some(token) = bits.read(|window| {
                let token = window % (1 << width);
                let needed = (length + self.length_of(token)).max(bytes.len() + 4);
                (needed <= self.core.buffer()).then_some((token, width))
            })? {
                length += self.length_of(token);
                bytes.extend(token.to_be_bytes());
            }
            if length == history {
                return bits.finish();
            }
            let end = self.transform(opcode::INVERSE_LZ77, &bytes, history)?;
            bytes.truncate(history);
            bytes.extend(self.results(history, end, 8)?);
            output.write_all(&bytes[history..]).during(WRITING)?;
            bytes.drain(..bytes.len().saturating_sub(self.core.cells));
        }
    }
}
