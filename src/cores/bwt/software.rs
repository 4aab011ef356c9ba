//! The transform and its inverse in software, as a reader and a writer of blocks.

use std::io::{self, Read, Write};

use super::Bwt;
use crate::{Error, Result};
use systole_base::error::{During, WRITING};

/// The row of the block itself, and the last column. Equal rotations keep their order.
fn transform(block: &[u8]) -> (usize, Vec<u8>) {
    // Every rotation, and the first 8 bytes of every rotation, are slices of this.
    let (length, repeated) = (block.len(), block.repeat(1 + 8_usize.div_ceil(block.len())));
    let start =
        |origin: usize| repeated[origin..].first_chunk().map_or(0, |key| u64::from_be_bytes(*key));
    let mut rows: Vec<(u64, usize)> = (0..length).map(|origin| (start(origin), origin)).collect();
    rows.sort_by(|a, b| {
        a.0.cmp(&b.0).then_with(|| repeated[a.1..][..length].cmp(&repeated[b.1..][..length]))
    });
    let index = rows.iter().position(|row| row.1 == 0).unwrap_or(0);
    (index, rows.iter().map(|row| repeated[row.1 + length - 1]).collect())
}

/// A reader that gives the transform of `input`.
pub struct Forward<'a> {
    core: Bwt,
    input: &'a mut dyn Read,
    ready: io::Cursor<Vec<u8>>,
}

impl<'a> Forward<'a> {
    pub fn new(core: Bwt, input: &'a mut dyn Read) -> Self {
        Self { core, input, ready: io::Cursor::default() }
    }
}

impl Read for Forward<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut block = Vec::new();
        if self.ready.position() == self.ready.get_ref().len() as u64
            && self.input.take(self.core.block as u64).read_to_end(&mut block)? > 0
        {
            let (index, column) = transform(&block);
            self.ready = io::Cursor::new(
                [&index.to_le_bytes()[..self.core.index_bytes()], &column].concat(),
            );
        }
        self.ready.read(bytes)
    }
}

/// The rows of `column` in the order of their symbols, by a counting sort.
fn rows_by_symbol(column: &[u8]) -> Vec<usize> {
    let mut places = [0; 256];
    for symbol in column {
        places[usize::from(*symbol)] += 1;
    }
    let mut before = 0;
    for place in &mut places {
        (*place, before) = (before, before + *place);
    }
    let mut rows = vec![0; column.len()];
    for (row, symbol) in column.iter().enumerate() {
        let place = &mut places[usize::from(*symbol)];
        rows[*place] = row;
        *place += 1;
    }
    rows
}

/// A writer that passes the inverse transform of its bytes on to `output`.
pub struct Inverse<'a> {
    core: Bwt,
    output: &'a mut dyn Write,
    pending: Vec<u8>,
}

impl<'a> Inverse<'a> {
    pub fn new(core: Bwt, output: &'a mut dyn Write) -> Self {
        Self { core, output, pending: Vec::new() }
    }

    /// Ends a block.
    pub fn finish(&mut self) -> Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let (mut row, column) = self.core.split(&self.pending)?;
        let following = rows_by_symbol(column);
        let step = |_| {
            row = following[row];
            column[row]
        };
        let block: Vec<u8> = column.iter().map(step).collect();
        self.pending.clear();
        self.output.write_all(&block).during(WRITING)
    }
}

impl Write for Inverse<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = self.core.index_bytes() + self.core.block - self.pending.len();
        self.pending.extend(&bytes[..room.min(bytes.len())]);
        if bytes.len() >= room {
            self.finish().map_err(io::Error::other)?;
        }
        Ok(room.min(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Bwt {
    /// A coded block's index and column.
    pub fn split(self, block: &[u8]) -> Result<(usize, &[u8])> {
        let (index, column) = block.split_at(self.index_bytes().min(block.len()));
        match index.iter().rfold(0, |sum, byte| sum << 8 | usize::from(*byte)) {
            _ if column.is_empty() => Err(Error::Data(
                "the code stream is cut short: its last block has no symbols".into(),
            )),
            row if row >= column.len() => Err(Error::Data(format!(
                "the code stream is damaged: a block of {} symbols names row {row}",
                column.len()
            ))),
            row => Ok((row, column)),
        }
    }
}
