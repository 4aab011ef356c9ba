//! Both directions in software. The compressor gives the bytes of a hardware encoder that never
//! syncs.

mod decoder;
mod foreign;
pub mod lz4;
mod snappy;

use std::io::{BufRead, Read, Write};

use xxhash_rust::xxh32::Xxh32;

use super::Lz4OrSnappy;
use super::format::Format;
use crate::lz::software::{Token, Tokenizer};
use crate::{Error, Result};
use decoder::Decoder;
pub use foreign::foreign_stream;
use systole_base::error::{During, READING, WRITING};

/// Literals, and the match after them. Only a block's last has none.
struct Sequence<'a> {
    literals: &'a [u8],
    length: usize,
    distance: usize,
}

fn sequences<'a>(mut block: &'a [u8], tokens: &[Token]) -> Vec<Sequence<'a>> {
    let (mut sequences, mut run) = (Vec::new(), 0);
    for token in tokens {
        match *token {
            Token::Literal(_) => run += 1,
            Token::Match { length, distance } => {
                sequences.push(Sequence { literals: &block[..run], length, distance });
                (block, run) = (&block[run + length..], 0);
            }
        }
    }
    sequences.push(Sequence { literals: block, length: 0, distance: 0 });
    sequences
}

pub fn encode(core: Lz4OrSnappy, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut tokenizer = Tokenizer::new(core.search());
    let mut hash = (core.format == Format::Lz4 && core.has_checksum).then(|| Xxh32::new(0));
    let (mut block, mut tokens, mut coded) = (Vec::new(), Vec::new(), core.head());
    loop {
        block.clear();
        input.take(core.block as u64).read_to_end(&mut block).during(READING)?;
        let is_last = input.fill_buf().during(READING)?.is_empty();
        if core.is_raw && !is_last {
            return Err(Error::Data(format!(
                "the packet has more than the {} bytes that this raw encoder holds; raise `block`, or \
                 leave out `frame=raw`",
                core.block
            )));
        }
        tokens.clear();
        tokenizer.push(&block, true, &mut tokens);
        let sequences = sequences(&block, &tokens);
        match (core.format, core.is_raw) {
            (Format::Lz4, true) => lz4::write_block(&sequences, &mut coded),
            (Format::Snappy, true) => snappy::write_block(block.len(), &sequences, &mut coded),
            _ if block.is_empty() => {}
            (Format::Lz4, false) => lz4::write_framed(&block, &sequences, &mut coded),
            (Format::Snappy, false) => snappy::write_framed(&block, &sequences, &mut coded),
        }
        if let Some(hash) = &mut hash {
            hash.update(&block);
        }
        if is_last && core.format == Format::Lz4 && !core.is_raw {
            lz4::write_trailer(hash.as_ref().map(Xxh32::digest), &mut coded);
        }
        output.write_all(&coded).during(WRITING)?;
        coded.clear();
        if is_last {
            return Ok(());
        }
    }
}

pub fn decode(core: Lz4OrSnappy, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut decoder = Decoder::new(core, input, output);
    let decoded = match core.format {
        _ if decoder.peek()?.is_none() => {
            Err(Error::Data(format!("the input is empty, so it holds no {}", core.standard())))
        }
        Format::Lz4 => lz4::decode(&mut decoder),
        Format::Snappy => snappy::decode(&mut decoder),
    };
    decoder.flush().and(decoded)
}
