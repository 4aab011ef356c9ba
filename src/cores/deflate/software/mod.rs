//! The compressor in software, bit for bit.

mod blocks;
mod inflate;
mod matches;

use std::io::{BufRead, Write};

use super::{BLOCK, Deflate, Effort, SHORT};
use crate::Result;
use crate::stream::frame::Checksum;
use crate::stream::{BitWriter, each_block};
pub use inflate::decode;

pub fn encode(core: Deflate, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let (mut bits, mut matcher) = (BitWriter::new(output), matches::Matcher::new(core.search()));
    let (mut crc, mut adler, mut length) =
        (crc32fast::Hasher::new(), adler2::Adler32::new(), 0_u64);
    core.head().iter().try_for_each(|byte| bits.put((*byte).into(), 8))?;
    if core.effort == Effort::Small {
        bits.put(0b011, 3)?;
    }
    // A block waits for the next, which its last hashes reach into.
    let mut waiting: Vec<u8> = Vec::new();
    let mut write = |block: &[u8], following: &[u8]| {
        crc.update(block);
        adler.write_slice(block);
        length += block.len() as u64;
        let symbols = matcher.parse(block, following);
        match core.effort {
            Effort::Small => blocks::write_fixed(&symbols, following.is_empty(), &mut bits),
            _ => blocks::write_best(
                block,
                &symbols,
                following.is_empty(),
                length < SHORT as u64,
                &mut bits,
            ),
        }
    };
    each_block(input, BLOCK, |block| match std::mem::replace(&mut waiting, block.into()) {
        before if before.is_empty() => Ok(()),
        before => write(&before, block),
    })?;
    write(&waiting, &[])?;
    bits.align()?;
    match core.checksum {
        Checksum::Crc32 => {
            bits.put(crc.finalize(), 32).and_then(|()| bits.put(length as u32, 32))?
        }
        Checksum::Adler32 => bits.put(adler.checksum().swap_bytes(), 32)?,
        Checksum::Nothing => {}
    }
    bits.finish()
}
