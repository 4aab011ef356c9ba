//! Decodes a group at a time: a block of each channel.

use std::io::{BufRead, Write};

use super::super::format::{Format, PAIR_CODES, REMAINDER_OF_SEGMENT, SEGMENT, triangle};
use super::bits::Reader;
use super::predictor::History;
use crate::Result;
use systole_base::error::{During, WRITING};

const CUT: &str = "it ends inside a block";

#[derive(Clone)]
struct Channel {
    history: History,
    /// The blocks that a run of zero blocks has yet to give.
    zero_blocks: usize,
    /// The channel's present block.
    samples: Vec<i64>,
}

struct Decoder<'a> {
    format: Format,
    reader: Reader<'a>,
    /// The present block's place in its interval.
    block: usize,
}

pub fn decode(format: Format, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let fresh = Channel { history: History::new(format), zero_blocks: 0, samples: Vec::new() };
    let (mut channels, mut bytes) = (vec![fresh; format.channels], Vec::new());
    let mut decoder = Decoder { format, reader: Reader::new(input), block: 0 };
    loop {
        let may_end = channels.iter().all(|channel| channel.zero_blocks == 0);
        for (number, channel) in channels.iter_mut().enumerate() {
            match decoder.next_block(channel)? {
                true => {}
                false if number == 0 && may_end => return Ok(()),
                false => {
                    let why = format!("it ends before a block of channel {}", number + 1);
                    return Err(decoder.reader.damaged(&why));
                }
            }
        }
        bytes.clear();
        for index in 0..format.block {
            channels.iter().for_each(|it| format.sample.write(it.samples[index], &mut bytes));
        }
        output.write_all(&bytes).during(WRITING)?;
        decoder.block = (decoder.block + 1) % format.interval;
    }
}

impl Decoder<'_> {
    /// Decodes the channel's next block, and says whether there was one. Only zeros may follow the
    /// last.
    fn next_block(&mut self, channel: &mut Channel) -> Result<bool> {
        let (format, start) = (self.format, self.reader.position());
        channel.samples.clear();
        if channel.zero_blocks == 0 {
            let id = self.reader.get(format.id_bits())?;
            let has_pairs = id == 0 && self.reader.get(1)? == 1;
            if self.block == 0 && format.has_references() {
                let reference = format.sample.wrap(self.reader.get(format.sample.bits)? as i64);
                channel.history.restart(reference);
                channel.samples.push(reference);
            }
            if id != 0 || has_pairs {
                let residuals = self.residuals(id, format.block - channel.samples.len())?;
                channel.samples.extend(residuals.iter().map(|it| channel.history.sample(*it)));
                return Ok(true);
            }
            match self.reader.get_unary()? {
                Some(code) => channel.zero_blocks = self.run(code)?,
                None if channel.samples.iter().any(|reference| *reference != 0) => {
                    return Err(self.reader.damaged(CUT));
                }
                None if format.is_framed && self.reader.position() - start >= 8 => {
                    return Err(self.reader.damaged("whole bytes of zeros follow its last block"));
                }
                None => return Ok(false),
            }
        }
        channel.zero_blocks -= 1;
        channel.samples.resize_with(format.block, || channel.history.sample(0));
        Ok(true)
    }

    /// The blocks of a run of zero blocks.
    fn run(&self, code: usize) -> Result<usize> {
        let left = (SEGMENT - self.block % SEGMENT).min(self.format.interval - self.block);
        let blocks = match code {
            ..REMAINDER_OF_SEGMENT => code + 1,
            REMAINDER_OF_SEGMENT => left,
            _ => code,
        };
        if code >= SEGMENT {
            let why = format!("a run of zero blocks has the code {code}, and the last is 63");
            return Err(self.reader.damaged(&why));
        } else if blocks > left {
            let why = format!("a run has {blocks} zero blocks, and its segment only {left} more");
            return Err(self.reader.damaged(&why));
        }
        Ok(blocks)
    }

    /// The `count` residuals of a block that is not part of a run.
    fn residuals(&mut self, id: usize, count: usize) -> Result<Vec<usize>> {
        let format = self.format;
        let (mut residuals, low_bits) = match id {
            0 => (self.pairs(count)?, 0),
            _ if id == format.uncoded_id() => (vec![0; count], format.sample.bits),
            _ => (self.unary_codes(count)?, id - 1),
        };
        for residual in &mut residuals {
            *residual = residual.saturating_mul(1 << low_bits) | self.reader.get(low_bits)?;
        }
        if self.reader.is_past_the_end() {
            return Err(self.reader.damaged(CUT));
        }
        match residuals.iter().find(|residual| **residual > format.largest()) {
            None => Ok(residuals),
            Some(residual) => Err(self.reader.damaged(&format!(
                "a residual is {residual}, which is too large for `bits={}`",
                format.sample.bits
            ))),
        }
    }

    fn unary_codes(&mut self, count: usize) -> Result<Vec<usize>> {
        let code = |_| self.reader.get_unary()?.ok_or_else(|| self.reader.damaged(CUT));
        (0..count).map(code).collect()
    }

    /// The second extension. With an odd `count`, the first pair's first half stands for nothing.
    fn pairs(&mut self, count: usize) -> Result<Vec<usize>> {
        let mut residuals = Vec::new();
        for code in self.unary_codes(count.div_ceil(2))? {
            if code >= PAIR_CODES {
                return Err(self.reader.damaged(&format!(
                    "a pair of the second extension has the code {code}, and the limit is {}",
                    PAIR_CODES - 1
                )));
            }
            let sum = (1..).take_while(|sum| triangle(*sum) <= code).count();
            let second = code - triangle(sum);
            residuals.extend([sum - second, second]);
        }
        Ok(residuals.split_off(count % 2))
    }
}
