//! The compressor in software, bit for bit; and zlib's decompressor, through `flate2`.

mod blocks;
mod matches;

use std::io::{BufRead, Write};

use flate2::{Decompress, FlushDecompress, Status};

use super::{BLOCK, Deflate, Effort, SHORT};
use crate::error::During;
use crate::stream::frame::Checksum;
use crate::stream::{BitWriter, each_block};
use crate::{Error, Result};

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

pub fn decode(core: Deflate, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let start = || match core.checksum {
        Checksum::Crc32 => Decompress::new_gzip(15),
        checksum => Decompress::new(checksum == Checksum::Adler32),
    };
    let (mut stream, mut bytes, mut taken, mut has_ended) =
        (start(), Vec::with_capacity(1 << 16), 0, false);
    loop {
        let chunk = input.fill_buf().during("cannot read the input")?;
        let damaged = |why: &str| {
            Err(Error::Data(format!(
                "the {} stream is damaged near its byte {taken}: {why}",
                core.standard()
            )))
        };
        match (has_ended, chunk.is_empty()) {
            (true, true) => return Ok(()),
            (true, _) if core.checksum == Checksum::Crc32 => stream = start(),
            (true, _) => return damaged("bytes follow its end"),
            _ => {}
        }
        let before = stream.total_in();
        bytes.clear();
        has_ended = match stream.decompress_vec(chunk, &mut bytes, FlushDecompress::None) {
            Ok(Status::StreamEnd) => true,
            Ok(_) if chunk.is_empty() && bytes.is_empty() => return damaged("it is cut short"),
            Ok(_) => false,
            Err(error) if error.needs_dictionary().is_some() => {
                return damaged("it needs a preset dictionary");
            }
            Err(error) => return damaged(error.message().unwrap_or("it breaks the format")),
        };
        taken += stream.total_in() - before;
        input.consume((stream.total_in() - before) as usize);
        output.write_all(&bytes).during("cannot write the output")?;
    }
}
