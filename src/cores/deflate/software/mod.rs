//! The compressor in software. It gives the bytes of a hardware encoder that never syncs.

mod blocks;
mod foreign;
mod inflate;
mod windowed;

use std::io::{BufRead, Write};

use super::Deflate;
use crate::Result;
use crate::lz::software::Tokenizer;
use crate::stream::wide::Checksum;
use crate::stream::{BitWriter, each_block};
pub use foreign::foreign_stream;
pub use inflate::decode;

/// The bytes that are tokenized at once where blocks have no limit.
const PIECE: usize = 1 << 16;

/// The checksum and the length of a stream's bytes.
struct Summer {
    checksum: Checksum,
    crc: crc32fast::Hasher,
    adler: adler2::Adler32,
    length: u32,
}

impl Summer {
    fn new(checksum: Checksum) -> Self {
        Self { checksum, crc: crc32fast::Hasher::new(), adler: adler2::Adler32::new(), length: 0 }
    }

    fn add(&mut self, bytes: &[u8]) {
        self.length = self.length.wrapping_add(bytes.len() as u32);
        match self.checksum {
            Checksum::Crc32 => self.crc.update(bytes),
            Checksum::Adler32 => self.adler.write_slice(bytes),
            Checksum::Nothing => {}
        }
    }

    fn trailer(self) -> Vec<u8> {
        match self.checksum {
            Checksum::Crc32 => [self.crc.finalize(), self.length].map(u32::to_le_bytes).concat(),
            Checksum::Adler32 => self.adler.checksum().to_be_bytes().into(),
            Checksum::Nothing => Vec::new(),
        }
    }
}

pub fn encode(core: Deflate, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let (mut bits, mut tokenizer) = (BitWriter::new(output), Tokenizer::new(core.search()));
    let (mut summer, mut tokens) = (Summer::new(core.checksum), Vec::new());
    let is_one_block = core.block_bytes().is_none();
    core.head().iter().try_for_each(|byte| bits.put((*byte).into(), 8))?;
    if is_one_block {
        // A sync may yet end this block, so it cannot be marked as final.
        bits.put(blocks::FIXED | u32::from(!core.can_sync()), 3)?;
    }
    let mut write = |block: &[u8], is_final: bool| {
        summer.add(block);
        tokens.clear();
        tokenizer.push(block, is_final || !is_one_block, &mut tokens);
        match is_one_block {
            true => blocks::write_fixed(&tokens, is_final, &mut bits),
            false => {
                let is_long = block.len() >= core.long_bytes();
                blocks::write_best(block, &tokens, is_final, is_long, &mut bits)
            }
        }
    };
    // A block waits until the next one shows that it is not the last.
    let mut waiting: Vec<u8> = Vec::new();
    each_block(input, core.block_bytes().unwrap_or(PIECE), |block| {
        match std::mem::replace(&mut waiting, block.into()) {
            before if before.is_empty() => Ok(()),
            before => write(&before, false),
        }
    })?;
    write(&waiting, true)?;
    if is_one_block && core.can_sync() {
        bits.put(blocks::FIXED | 1, 3)?;
        blocks::write_fixed(&[], true, &mut bits)?;
    }
    bits.align()?;
    summer.trailer().into_iter().try_for_each(|byte| bits.put(byte.into(), 8))?;
    bits.finish()
}
